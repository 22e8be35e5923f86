/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture, as the lens casts it on a chip */

#include "projection.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <utility>

#include "kernels.h"

namespace parcam::sim {

namespace {

struct Tap {
	unsigned int index;
	float weight;
};

/* The weight of a pixel at a distance, which is zero from 2 on. */
using Filter = double (*)(double distance);

double tent(double distance)
{
	return std::max(1.0 - distance, 0.0);
}

double catmullRom(double distance)
{
	if (distance < 1.0)
		return (1.5 * distance - 2.5) * distance * distance + 1.0;
	return distance < 2.0 ? ((2.5 - 0.5 * distance) * distance - 4.0) * distance + 2.0 : 0.0;
}

/* Beyond its edges, a picture continues as its mirror image. */
unsigned int reflect(long index, long length)
{
	const long place = (index % (2 * length) + 2 * length) % (2 * length);
	return place < length ? place : 2 * length - 1 - place;
}

/* For each of count pixels, those of a source that has its middle at centre and step to a pixel. */
std::vector<std::vector<Tap>> makeTaps(Filter filter, unsigned int count, double centre, unsigned int length,
				       double step)
{
	const double width = std::max(step, 1.0);
	std::vector<std::vector<Tap>> all(count);

	for (unsigned int i = 0; i < count; i++) {
		const double place = (i + 0.5 - centre) * step + length / 2.0 - 0.5;
		float sum = 0.0F;

		for (long j = std::lround(place - 2.0 * width); j < place + 2.0 * width; j++) {
			const float weight = filter(std::abs(j - place) / width);
			if (weight != 0.0F)
				all[i].push_back({ reflect(j, length), weight });
			sum += weight;
		}

		for (Tap &tap : all[i])
			tap.weight /= sum;
	}

	return all;
}

/* As makeTaps(), through a lens that spreads a point by this standard deviation. */
std::vector<std::vector<Tap>> blurredTaps(Filter filter, unsigned int count, double centre, unsigned int length,
					  double step, double blur)
{
	if (blur == 0.0)
		return makeTaps(filter, count, centre, length, step);

	/* The Gaussian's discrete analogue. A sampled one has too little variance below a pixel. */
	const int reach = static_cast<int>(4.0 * blur) + 2;
	std::vector<double> spread;
	for (int distance = -reach; distance <= reach; distance++)
		spread.push_back(std::cyl_bessel_i(std::abs(distance), blur * blur));
	const double total = std::accumulate(spread.begin(), spread.end(), 0.0);

	const auto sharp = makeTaps(filter, count + 2 * reach, centre + reach, length, step);
	std::vector<std::vector<Tap>> all(count);

	for (unsigned int i = 0; i < count; i++) {
		std::map<unsigned int, double> weights;
		for (size_t j = 0; j < spread.size(); j++) {
			for (const Tap &tap : sharp[i + j])
				weights[tap.index] += tap.weight * spread[j] / total;
		}

		for (const auto &[index, weight] : weights)
			all[i].push_back({ index, static_cast<float>(weight) });
	}

	return all;
}

/* One row of a picture in linear light, good until the scratch space is used again. */
const float *linearRow(const image::Image &source, size_t y, std::vector<float> &scratch)
{
	static const std::array<float, 256> linear = [] {
		std::array<float, 256> table;
		for (size_t i = 0; i < table.size(); i++)
			table[i] = image::toLinear(i / 255.0);
		return table;
	}();

	scratch.resize(size_t{ source.size.width } * 3);
	const uint8_t *in = &source.rgb[y * scratch.size()];
	std::transform(in, in + scratch.size(), scratch.begin(), [](uint8_t code) { return linear[code]; });
	return scratch.data();
}

const float *linearRow(const image::LinearImage &source, size_t y, std::vector<float> &)
{
	return &source.rgb[y * source.size.width * 3];
}

/* Gives all of the red, then the green, then the blue. */
std::vector<float> scaleRow(const float *rgb, const std::vector<std::vector<Tap>> &columns)
{
	std::vector<float> scaled(columns.size() * 3);

	for (size_t x = 0; x < columns.size(); x++) {
		std::array<float, 3> sum{};
		for (const Tap &tap : columns[x]) {
			for (size_t colour = 0; colour < 3; colour++)
				sum[colour] += tap.weight * rgb[size_t{ tap.index } * 3 + colour];
		}

		for (size_t colour = 0; colour < 3; colour++)
			scaled[colour * columns.size() + x] = sum[colour];
	}

	return scaled;
}

template<typename Picture>
Planes resample(const Picture &source, const Projection &projection, Filter filter, float brightest)
{
	const auto &[array, picture, blur] = projection;
	const auto [width, height] = source.size;
	const double step = std::min(static_cast<double>(width) / picture.width,
				     static_cast<double>(height) / picture.height);
	const auto columns = blurredTaps(filter, array.width, picture.x + picture.width / 2.0, width, step, blur);
	const auto rows = blurredTaps(filter, array.height, picture.y + picture.height / 2.0, height, step, blur);

	Planes planes;
	for (std::vector<float> &plane : planes.values)
		plane.reserve(array.area() + kLookAhead);

	/* The source's rows that the last row took, already scaled across. */
	std::map<unsigned int, std::vector<float>> scaled;
	std::vector<float> scratch;
	std::vector<float> blend(size_t{ array.width } * 3);

	for (const std::vector<Tap> &row : rows) {
		std::map<unsigned int, std::vector<float>> earlier = std::exchange(scaled, {});
		std::ranges::fill(blend, 0.0F);

		for (const Tap &tap : row) {
			scaled.insert(earlier.extract(tap.index));
			std::vector<float> &in = scaled[tap.index];
			if (in.empty())
				in = scaleRow(linearRow(source, tap.index, scratch), columns);

			std::ranges::transform(blend, in, blend.begin(), [weight = tap.weight](float sum, float value) {
				return sum + weight * value;
			});
		}

		for (float &value : blend)
			value = std::min(std::max(value, 0.0F), brightest);

		for (size_t colour = 0; colour < 3; colour++) {
			const float *first = &blend[colour * array.width];
			planes.values[colour].insert(planes.values[colour].end(), first, first + array.width);
			planes.mean[colour] += std::reduce(first, first + array.width, 0.0) / array.area();
		}
	}

	for (std::vector<float> &plane : planes.values)
		plane.resize(array.area() + kLookAhead);
	return planes;
}

} /* namespace */

Planes project(const image::AnyImage &source, const Projection &projection)
{
	if (const auto *photograph = std::get_if<image::Image>(&source))
		return resample(*photograph, projection, catmullRom, 1.0F);

	/* A sharper filter has negative lobes, which would draw a black ring around each lamp. */
	return resample(std::get<image::LinearImage>(source), projection, tent, std::numeric_limits<float>::max());
}

} /* namespace parcam::sim */
