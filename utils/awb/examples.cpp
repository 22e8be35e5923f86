/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scenes whose light is known, as AWB would see them */

#include "examples.h"

#include <cmath>
#include <filesystem>
#include <functional>
#include <numbers>
#include <random>
#include <sstream>

#include <png.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"
#include "parcam/image/image.h"

#include "ipa/controller.h"
#include "ipa/tuning.h"

namespace parcam::awb {

namespace {

using isp::Statistics;
using Rgb = std::array<double, 3>;
using Painter = std::function<Rgb(size_t x, size_t y)>;

constexpr unsigned int kRunLength = 20;
constexpr unsigned int kPlainScenes = 240;
constexpr unsigned int kPatchedScenes = 120;
constexpr size_t kMaxListBytes = 16 << 20;
constexpr Size kGrid{ Statistics::kZoneColumns, Statistics::kZoneRows };
constexpr Size kDrawnSize{ 2 * kGrid.width, 2 * kGrid.height };

/* Exposed as AE would, so that highlights clip. A zone with a black pixel, which marks a mask, is left empty. */
std::vector<Statistics::Zone> zonesOf(Size size, const Painter &painter)
{
	constexpr double kMeanLevel = 0.16;

	double green = 0.0;
	double lit = 0.0;
	for (size_t i = 0; i < size.area(); i++) {
		const double level = painter(i % size.width, i / size.width)[1];
		green += level;
		lit += level > 0.0;
	}
	const double gain = green > 0.0 ? kMeanLevel * lit / green : 0.0;

	std::vector<Statistics::Zone> zones(kGrid.area());
	std::vector<bool> masked(kGrid.area());
	for (size_t y = 0; y < size.height; y++) {
		for (size_t x = 0; x < size.width; x++) {
			const size_t index =
				y * kGrid.height / size.height * kGrid.width + x * kGrid.width / size.width;
			const Rgb pixel = painter(x, y);
			Statistics::Zone &zone = zones[index];

			zone.cells++;
			zone.clippedCells += gain * std::ranges::max(pixel) > Statistics::kClipLevel;
			masked[index] = masked[index] || std::ranges::max(pixel) <= 0.0;

			const auto add = [&](float &mean, double level) {
				mean += static_cast<float>((std::min(gain * level, 1.0) - mean) / zone.cells);
			};
			add(zone.red, pixel[0]);
			add(zone.green, pixel[1]);
			add(zone.blue, pixel[2]);
		}
	}

	for (size_t i = 0; i < zones.size(); i++)
		zones[i].cells *= !masked[i];
	return zones;
}

Result<std::vector<Statistics::Zone>> readLinearPng(const std::string &path)
{
	png_image png{};
	png.version = PNG_IMAGE_VERSION;
	if (!png_image_begin_read_from_file(&png, path.c_str()))
		return error(EIO, "{}: {}", path, png.message);

	const Size size{ png.width, png.height };
	if (png.format != PNG_FORMAT_LINEAR_RGB || size.width < kGrid.width || size.height < kGrid.height ||
	    size.area() > image::kMaxPixels) {
		png_image_free(&png);
		return error(EINVAL, "{}: expected 16-bit RGB, from {}x{} to {} pixels", path, kGrid.width,
			     kGrid.height, image::kMaxPixels);
	}

	std::vector<uint16_t> samples(3 * size.area());
	if (!png_image_finish_read(&png, nullptr, samples.data(), 0, nullptr))
		return error(EIO, "{}: {}", path, png.message);

	return zonesOf(size, [&](size_t x, size_t y) {
		const uint16_t *pixel = &samples[3 * (y * size.width + x)];
		return Rgb{ 1.0 * pixel[0], 1.0 * pixel[1], 1.0 * pixel[2] };
	});
}

Result<ipa::IlluminantEstimator> readCamera(const std::string &path)
{
	const Result<yaml::Document> tuning = ipa::loadTuning(path, {});
	PARCAM_TRY(tuning);
	PARCAM_TRY(ipa::Controller::create(*tuning));

	const yaml::Node awb = tuning->root()["awb"];
	if (awb["curve"].items().size() < 2)
		return error(EINVAL, "{}: awb.curve needs two points or more", path);

	ipa::IlluminantEstimator finder;
	finder.readTuning(awb);
	/* As parcam tune would have it. */
	finder.setCurve(finder.curve().extendedTo(ipa::mired(ipa::kAnyLight.max), ipa::mired(ipa::kAnyLight.min)));
	return finder;
}

Result<std::vector<Example>> readMeasured(const std::string &folder)
{
	const std::string path = folder + "/lights.csv";
	const Result<std::string> text = readFile(path, kMaxListBytes);
	PARCAM_TRY(text);

	std::vector<Example> examples;
	std::istringstream lines(*text);
	std::string line;
	std::getline(lines, line);

	for (unsigned int number = 2; std::getline(lines, line); number++) {
		if (trimmed(line).empty())
			continue;

		std::array<std::string, 4> fields;
		std::istringstream row(line);
		for (std::string &field : fields)
			std::getline(row, field, ',');

		const double red = parseNumber(trimmed(fields[2])).value_or(0.0);
		const double blue = parseNumber(trimmed(fields[3])).value_or(0.0);
		if (!(red > 0.0 && blue > 0.0))
			return error(EINVAL, "{}:{}: expected file,camera,red,blue, with red and blue above 0", path,
				     number);

		const auto finder = readCamera(fmt::format("{}/{}.yaml", folder, fields[1]));
		PARCAM_TRY(finder);
		const auto zones = readLinearPng(fmt::format("{}/{}", folder, fields[0]));
		PARCAM_TRY(zones);
		examples.push_back({ Example::Kind::Measured,
				     static_cast<unsigned int>(examples.size() / kRunLength),
				     *finder,
				     *zones,
				     { std::log(red), std::log(blue) } });
	}

	if (examples.size() <= kRunLength)
		return error(EINVAL, "{}: {} scenes; it takes more than {} to hold some out", path, examples.size(),
			     kRunLength);
	return examples;
}

/* The painter gives the camera's colours under a light that it takes for white. */
Example lit(Example::Kind kind, unsigned int run, const ipa::IlluminantEstimator &finder, ipa::Chroma light, Size size,
	    const Painter &painter)
{
	const auto raw = [&, red = std::exp(light.red), blue = std::exp(light.blue)](size_t x, size_t y) {
		const Rgb colour = painter(x, y);
		return Rgb{ colour[0] * red, colour[1], colour[2] * blue };
	};
	return { kind, run, finder, zonesOf(size, raw), light };
}

Status addPhotographs(const std::string &folder, std::vector<Example> &examples)
{
	/* What a typical sensor makes of sRGB's primaries. */
	constexpr std::array<Rgb, 3> kMuting{ { { 0.78, 0.20, 0.02 }, { 0.13, 0.72, 0.15 }, { 0.03, 0.25, 0.72 } } };
	constexpr std::array kKelvins{ 2700, 3300, 4000, 4800, 5800, 7200 };
	constexpr unsigned int kDetail = 4;

	std::error_code ignored;
	std::vector<std::string> paths;
	for (const auto &entry : std::filesystem::directory_iterator(folder, ignored)) {
		if (image::formatOf(entry.path()))
			paths.push_back(entry.path());
	}
	std::ranges::sort(paths);

	const ipa::IlluminantEstimator finder = examples.back().finder;
	for (unsigned int run = 0; run < paths.size(); run++) {
		const Result<image::Image> photo = image::load(paths[run]);
		PARCAM_TRY(photo);

		/* The middle, in the two usual shapes by turns. */
		for (size_t i = 0; i < kKelvins.size(); i++) {
			const double shape = i % 2 ? 16.0 / 9 : 4.0 / 3;
			const double width = std::min<double>(photo->size.width, photo->size.height * shape);
			const Size size{ kDetail * kGrid.width, kDetail * kGrid.height };

			const auto painter = [&](double x, double y) {
				const auto column = static_cast<size_t>(photo->size.width / 2.0 +
									((x + 0.5) / size.width - 0.5) * width);
				const auto row = static_cast<size_t>(photo->size.height / 2.0 +
								     ((y + 0.5) / size.height - 0.5) * width / shape);
				Rgb colour{};
				for (size_t from = 0; from < 3; from++) {
					const double level = image::toLinear(
						(photo->rgb[3 * (row * photo->size.width + column) + from] + 0.5) /
						256);
					for (size_t to = 0; to < 3; to++)
						colour[to] += kMuting[to][from] * level;
				}
				return colour;
			};
			const ipa::Chroma light = finder.curve().at(ipa::mired(kKelvins[i]));
			examples.push_back(lit(Example::Kind::Photograph, run, finder, light, size, painter));
		}
	}
	return {};
}

/* The C++ standard fixes a generator's output but not a distribution's, so this keeps the fit portable. */
class RandomSource
{
public:
	double between(double low, double high)
	{
		return std::lerp(low, high, static_cast<double>(random_()) / std::minstd_rand::max());
	}

	/* Of any hue. The strength is its distance from grey, and the level that of its brightest part. */
	Rgb colour(sensor::Range<double> strength, double leastLevel)
	{
		const double hue = between(0.0, 2 * std::numbers::pi);
		const double distance = between(strength.min, strength.max);

		Rgb levels{ std::exp(distance * std::cos(hue)), 1.0, std::exp(distance * std::sin(hue)) };
		const double scale = between(leastLevel, 1.0) / std::ranges::max(levels);
		for (double &level : levels)
			level *= scale;
		return levels;
	}

private:
	std::minstd_rand random_;
};

Painter greyBesideAColour(RandomSource &random, bool alone)
{
	const double grey = random.between(0.3, 1.0);
	const double edge = alone ? 0 : random.between(8, 29) * kDrawnSize.width / kGrid.width;
	const Rgb colour = random.colour({ 0.5, 1.5 }, 0.3);
	return [=](double x, double) { return x < edge ? colour : Rgb{ grey, grey, grey }; };
}

/* As on a test chart. Without these the fit trusts the brightest zone above any amount of grey. */
Painter patchesOnGrey(RandomSource &random)
{
	const auto whole = [&](unsigned int low, unsigned int high) {
		return static_cast<unsigned int>(random.between(low, high));
	};
	const double grey = random.between(0.15, 0.6);
	std::vector<Rgb> pixels(kDrawnSize.area(), { grey, grey, grey });

	for (unsigned int left = whole(4, 30); left > 0; left--) {
		const Rgb colour = left % 4 ? random.colour({ 0.2, 1.2 }, 0.05) : random.colour({ 0.0, 0.0 }, 0.05);
		const Size size{ whole(4, 14), whole(4, 14) };
		const size_t x = whole(0, kDrawnSize.width - size.width);
		const size_t y = whole(0, kDrawnSize.height - size.height);
		for (size_t row = y; row < y + size.height; row++)
			std::fill_n(&pixels[row * kDrawnSize.width + x], size.width, colour);
	}
	return [pixels](size_t x, size_t y) { return pixels[y * kDrawnSize.width + x]; };
}

void addDrawn(std::vector<Example> &examples)
{
	constexpr unsigned int kScenes = kPlainScenes + kPatchedScenes;
	constexpr double kMostTint = 0.09;
	const size_t known = examples.size();
	RandomSource random;

	for (unsigned int i = 0; i < kScenes; i++) {
		/* One in three may have any light, and the rest a common one. */
		const double mired = i % 3 ? random.between(125, 400) : random.between(67, 555);
		/* Lamps lie a little off the curve, and so does a curve that is still being learnt. */
		const double tint = i % 5 < 2 ? random.between(-kMostTint, kMostTint) : 0.0;
		const Painter painter =
			i < kPlainScenes ? greyBesideAColour(random, i % 4 == 0) : patchesOnGrey(random);
		const ipa::IlluminantEstimator &finder = examples[i * known / kScenes].finder;
		const ipa::Chroma light = finder.curve().at(mired).tintedBy(tint);
		examples.push_back(lit(Example::Kind::Drawn, i, finder, light, kDrawnSize, painter));
	}
}

} /* namespace */

Result<std::vector<Example>> loadExamples(const std::string &folder)
{
	Result<std::vector<Example>> examples = readMeasured(folder + "/lights");
	PARCAM_TRY(examples);
	PARCAM_TRY(addPhotographs(folder + "/kodak", *examples));
	addDrawn(*examples);
	return examples;
}

} /* namespace parcam::awb */
