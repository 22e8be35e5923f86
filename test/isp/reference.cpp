/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ISP in plain floating point, a whole picture at a time */

#include "reference.h"

#include <algorithm>
#include <cmath>

namespace parcam::isp::test {

namespace {

class Grid
{
public:
	Grid(Size size, const std::function<double(int x, int y)> &value)
		: width(size.width), height(size.height)
	{
		for (int y = 0; y < height; y++) {
			for (int x = 0; x < width; x++)
				values_.push_back(value(x, y));
		}
	}

	/* Mirrored beyond the edges. */
	double operator()(int x, int y) const { return held(fold(x, width), fold(y, height)); }

	/* With the edges repeated. */
	double held(int x, int y) const
	{
		return values_[std::clamp(y, 0, height - 1) * width + std::clamp(x, 0, width - 1)];
	}

	Size size() const { return { static_cast<unsigned int>(width), static_cast<unsigned int>(height) }; }

	int width;
	int height;

private:
	static int fold(int i, int count)
	{
		const int period = 2 * (count - 1);
		i = std::abs(i) % period;
		return i < count ? i : period - i;
	}

	std::vector<double> values_;
};

using Picture = std::vector<Grid>;

Grid levels(const RawFrame &raw, const Params &params)
{
	const RawFormat &format = raw.format();
	const double lowestGain = format.cfa == Cfa::Mono ? params.gains[1] : std::ranges::min(params.gains);

	return { format.size, [&](int x, int y) {
			const double sample = std::min(1.0, 1.0 * raw.at(x, y) / format.maxValue());
			const double level = (sample - params.blackLevel) / (params.whiteLevel - params.blackLevel);
			return std::clamp(level * params.gains[colourAt(format.cfa, x, y)], -1.0 / 16,
					  std::min(1.0, lowestGain));
		} };
}

double diagonalMean(const Grid &grid, int x, int y)
{
	return (grid(x - 1, y - 1) + grid(x + 1, y - 1) + grid(x - 1, y + 1) + grid(x + 1, y + 1)) / 4;
}

/* Green less the sample, along one direction, and how unsteady that is. */
std::pair<Grid, Grid> estimate(const Grid &mosaic, int dx, int dy)
{
	const Grid difference(mosaic.size(), [&](int x, int y) {
		const auto pair = [&](int k) {
			return (mosaic(x - k * dx, y - k * dy) + mosaic(x + k * dx, y + k * dy)) / 2;
		};
		return (7 * pair(1) + pair(3)) / 8 - (pair(0) + pair(2)) / 2;
	});
	const Grid gradient(mosaic.size(), [&](int x, int y) {
		const auto step = [&](int k) { return std::abs(difference(x, y) - difference(x + k * dx, y + k * dy)); };
		return (step(-2) + step(2)) / 2;
	});
	return { difference, { mosaic.size(), [&](int x, int y) {
				      return (gradient(x, y) + diagonalMean(gradient, x, y)) / 2 + 1.0 / 4096;
			      } } };
}

Picture demosaic(const Grid &mosaic, Cfa cfa)
{
	const auto across = estimate(mosaic, 1, 0);
	const auto down = estimate(mosaic, 0, 1);
	const Grid difference(mosaic.size(), [&](int x, int y) {
		const double balance = (down.second(x, y) - across.second(x, y)) /
				       (down.second(x, y) + across.second(x, y));
		return std::lerp(down.first(x, y), across.first(x, y), std::clamp(0.5 + balance, 0.0, 1.0));
	});

	Picture rgb;
	for (unsigned int colour = 0; colour < 3; colour++) {
		rgb.emplace_back(mosaic.size(), [&](int x, int y) {
			const unsigned int here = colourAt(cfa, x, y);
			const double green = mosaic(x, y) + (here == 1 ? 0 : difference(x, y));
			if (colour == 1)
				return green;
			if (colour == here)
				return mosaic(x, y);
			if (here != 1)
				return green - diagonalMean(difference, x, y);
			if (colourAt(cfa, x + 1, y) == colour)
				return green - (difference(x - 1, y) + difference(x + 1, y)) / 2;
			return green - (difference(x, y - 1) + difference(x, y + 1)) / 2;
		});
	}
	return rgb;
}

double tone(const Params &params, double linear)
{
	const double x = std::clamp(linear, 0.0, 1.0);
	const unsigned int i = std::min(static_cast<unsigned int>(std::sqrt(x) * 256), 255U);
	const double along = (x - Params::toneInput(i)) / (Params::toneInput(i + 1) - Params::toneInput(i));
	return 255 * std::lerp(double{ params.tone[i] }, double{ params.tone[i + 1] }, along);
}

Picture render(const RawFrame &raw, const Params &params)
{
	const Grid mosaic = levels(raw, params);
	if (raw.format().cfa == Cfa::Mono)
		return Picture(3, Grid(mosaic.size(), [&](int x, int y) { return tone(params, mosaic(x, y)); }));

	const Picture rgb = demosaic(mosaic, raw.format().cfa);
	Picture picture;
	for (size_t row = 0; row < 3; row++) {
		picture.emplace_back(mosaic.size(), [&](int x, int y) {
			double sum = 0;
			for (size_t column = 0; column < 3; column++)
				sum += params.colourMatrix[3 * row + column] * rgb[column](x, y);
			return tone(params, sum);
		});
	}
	return picture;
}

/* Keys' cubic with a = -1/2, widened for a reduction. */
double interpolate(double centre, double step, const std::function<double(int)> &sample)
{
	double sum = 0;
	double total = 0;
	for (int i = static_cast<int>(centre) - 6; i <= centre + 6; i++) {
		const double x = std::abs(i + 0.5 - centre) / std::max(step, 1.0);
		const double weight = x < 1 ? 1.5 * x * x * x - 2.5 * x * x + 1
					    : -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2;
		if (x < 2) {
			sum += weight * sample(i);
			total += weight;
		}
	}
	return std::clamp(sum / total, 0.0, 255.0);
}

Grid resample(const Grid &in, double left, double top, double step, Size size)
{
	if (step > 2) {
		const Size half{ (in.size().width + 1) / 2, (in.size().height + 1) / 2 };
		return resample(resample(in, 0, 0, 2, half), left / 2, top / 2, step / 2, size);
	}

	const Grid rows({ in.size().width, size.height }, [&](int x, int y) {
		return interpolate(top + (y + 0.5) * step, step, [&](int i) { return in.held(x, i); });
	});
	return { size, [&](int x, int y) {
			return interpolate(left + (x + 0.5) * step, step, [&](int i) { return rows.held(i, y); });
		} };
}

Grid frame(const Grid &in, Rect crop, Size size, Flips mirror)
{
	if (crop.empty())
		crop = { 0, 0, in.size().width, in.size().height };

	const double step = std::min(1.0 * crop.width / size.width, 1.0 * crop.height / size.height);
	const double left = crop.x + (crop.width - step * size.width) / 2;
	const double top = crop.y + (crop.height - step * size.height) / 2;
	const Grid scaled = step == 1 ? resample(in, std::floor(left), std::floor(top), 1, size)
				      : resample(in, left, top, step, size);

	return { size, [&](int x, int y) {
			return scaled(mirror.horizontal ? scaled.width - 1 - x : x,
				      mirror.vertical ? scaled.height - 1 - y : y);
		} };
}

Picture toYuv(const Picture &rgb, const OutputFormat &format)
{
	const double kr = format.encoding == YuvEncoding::Rec601 ? 0.299 : 0.2126;
	const double kb = format.encoding == YuvEncoding::Rec601 ? 0.114 : 0.0722;
	const bool full = format.range == YuvRange::Full;
	const int rows = format.layout == Layout::Yuyv ? 1 : 2;

	const Grid luma(format.size, [&](int x, int y) {
		return kr * rgb[0](x, y) + (1 - kr - kb) * rgb[1](x, y) + kb * rgb[2](x, y);
	});
	const auto chroma = [&](const Grid &colour, double k) {
		const auto difference = [&](int x, int y) { return colour(x, y) - luma(x, y); };
		return Grid({ format.size.width / 2, format.size.height / rows }, [&](int x, int y) {
			double mean = 0;
			for (int i = 0; i < 2 * rows; i++)
				mean += difference(2 * x + i % 2, rows * y + i / 2) / (2 * rows);
			return 128 + mean / (2 * (1 - k)) * (full ? 1 : 224.0 / 255);
		});
	};

	return { Grid(format.size, [&](int x, int y) { return full ? luma(x, y) : 16 + luma(x, y) * 219 / 255; }),
		 chroma(rgb[2], kb), chroma(rgb[0], kr) };
}

std::vector<double> lay(const Picture &rgb, const OutputFormat &format)
{
	const Picture yuv = toYuv(rgb, format);
	const Grid opaque(format.size, [](int, int) { return 255.0; });
	const Grid chroma({ format.size.width, yuv[1].size().height },
			  [&](int x, int y) { return yuv[1 + x % 2].held(x / 2, y); });

	std::vector<double> bytes;
	const auto plane = [&](std::initializer_list<const Grid *> grids) {
		const Grid &first = **grids.begin();
		for (int i = 0; i < first.width * first.height; i++) {
			for (const Grid *grid : grids)
				bytes.push_back(grid->held(i % first.width, i / first.width));
		}
	};

	switch (format.layout) {
	case Layout::Rgb:
		plane({ &rgb[0], &rgb[1], &rgb[2] });
		break;
	case Layout::Bgr:
		plane({ &rgb[2], &rgb[1], &rgb[0] });
		break;
	case Layout::Rgbx:
		plane({ &rgb[0], &rgb[1], &rgb[2], &opaque });
		break;
	case Layout::Bgrx:
		plane({ &rgb[2], &rgb[1], &rgb[0], &opaque });
		break;
	case Layout::Grey:
		plane({ &yuv[0] });
		break;
	case Layout::Yuyv:
		plane({ &yuv[0], &chroma });
		break;
	case Layout::Nv12:
		plane({ &yuv[0] });
		plane({ &chroma });
		break;
	case Layout::Yuv420:
		for (const Grid &grid : yuv)
			plane({ &grid });
		break;
	}
	return bytes;
}

} /* namespace */

std::vector<double> reference(const RawFrame &raw, const Params &params,
			      const OutputFormat &output, Flips mirror)
{
	Picture picture = render(raw, params);
	for (Grid &plane : picture)
		plane = frame(plane, params.crop, output.size, mirror);
	return lay(picture, output);
}

testing::AssertionResult near(const Pixels &actual, const std::vector<double> &expected,
			      double tolerance)
{
	if (actual.size() != expected.size())
		return testing::AssertionFailure() << actual.size() << " bytes, not " << expected.size();

	size_t worst = 0;
	double bias = 0;
	for (size_t i = 0; i < actual.size(); i++) {
		bias += (actual[i] - expected[i]) / static_cast<double>(actual.size());
		if (std::abs(actual[i] - expected[i]) > std::abs(actual[worst] - expected[worst]))
			worst = i;
	}

	if (std::abs(actual[worst] - expected[worst]) > tolerance)
		return testing::AssertionFailure()
		       << "byte " << worst << " is " << +actual[worst] << ", not " << expected[worst];
	if (std::abs(bias) > 0.2 + 2 / std::sqrt(actual.size()))
		return testing::AssertionFailure() << "the mean error is " << bias;
	return testing::AssertionSuccess();
}

} /* namespace parcam::isp::test */
