/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms of a Raspberry Pi's tuning file, as its tool ctt writes them */

#include <algorithm>
#include <cmath>

#include "conversion.h"

namespace parcam::foreign {

namespace {

/* The shading tables of the Pi 4 and those before it, and of the Pi 5. */
constexpr Size kVc4Cells{ 16, 12 };
constexpr Size kPispCells{ 32, 32 };

/* The most that local_tone takes. */
constexpr double kMostHighlightStops = 5.0;

bool piBlackLevel(const Algorithm &algorithm, Conversion &conversion)
{
	constexpr double kUsualBlack = 4096.0;
	const yaml::Node &node = algorithm.second;
	const double common = node["black_level"].number(0.0, kFullScale, kUsualBlack);

	std::vector<double> levels;
	for (const char *key : { "black_level_r", "black_level_g", "black_level_g", "black_level_b" })
		levels.push_back(node[key].number(0.0, kFullScale, common) / kFullScale);

	setBlackLevel(levels, conversion);
	conversion.leaveOutRest(algorithm, { "black_level", "black_level_r", "black_level_g", "black_level_b" });
	return true;
}

bool piLux(const Algorithm &algorithm, Conversion &conversion)
{
	const auto read = [&](const char *key) {
		return algorithm.second[key].required("a number").number(1e-3, 1e9, 1.0);
	};

	const double seconds = read("reference_shutter_speed") / 1e6;
	const double level = read("reference_Y") / kFullScale;
	conversion.add(tune::luxSection(read("reference_lux") * seconds * read("reference_gain") / level));
	conversion.leaveOutRest(algorithm, { "reference_shutter_speed", "reference_lux", "reference_gain",
					     "reference_Y", "reference_aperture" });
	return true;
}

/* A Pi takes the deviation as constant + slope * sqrt(level). parcam adds variances, and agrees at black and grey. */
bool piNoise(const Algorithm &algorithm, Conversion &conversion)
{
	constexpr double kGreyLevel = 0.18;
	const auto read = [&](const char *key) {
		return algorithm.second[key].required("a number").number(-kFullScale, kFullScale, 0.0) / kFullScale;
	};

	const double constant = read("reference_constant");
	const double atBlack = std::max(constant, 0.0);
	const double slope = read("reference_slope");
	const double atGrey = std::max(constant + slope * std::sqrt(kGreyLevel * kFullScale), atBlack);
	const double shot = (atGrey * atGrey - atBlack * atBlack) / kGreyLevel;

	conversion.add({ "noise",
			 fmt::format("{:.2f}% of middle grey, at unity gain", 100 * atGrey / kGreyLevel),
			 { { "shot", fmt::format(" {:.3e}", shot) }, { "read", fmt::format(" {:.3e}", atBlack) } } });
	conversion.leaveOutRest(algorithm, { "reference_constant", "reference_slope" });
	return true;
}

bool piAwb(const Algorithm &algorithm, Conversion &conversion)
{
	const yaml::Node &node = algorithm.second;
	const std::vector<yaml::Node> items = node["ct_curve"].items();
	if (items.size() % 3)
		node["ct_curve"].fail(
			fmt::format("has {} numbers; expected threes of kelvin, red and blue", items.size()));
	if (items.size() < 3)
		return false;

	Polyline red;
	Polyline blue;
	for (size_t i = 0; i + 2 < items.size(); i += 3) {
		red.points[readKelvin(items[i])] = items[i + 1].required("a number").number(0.05, 20.0, 1.0);
		blue.points[readKelvin(items[i])] = items[i + 2].required("a number").number(0.05, 20.0, 1.0);
	}

	setWhiteCurve(red, [&](double kelvin) { return tune::White{ kelvin, red(kelvin), blue(kelvin) }; }, conversion);
	convertAwbModes(node["modes"], conversion);

	/* Cameras with no infrared filter keep the curve of those with one, but do not hold white to it. */
	if (!node["bayes"].boolean(true))
		conversion.add({ "awb", "white may leave the curve", { { "max_tint", " 1" } } });
	conversion.leaveOutRest(algorithm, { "ct_curve", "modes", "bayes" });
	return true;
}

/* The other channels are for high dynamic range. */
bool piAgc(const Algorithm &algorithm, Conversion &conversion)
{
	const std::vector<yaml::Node> channels = algorithm.second["channels"].items();
	const yaml::Node node = channels.empty() ? algorithm.second : channels[0];

	convertTarget(node["y_target"], conversion);
	convertMeteringModes(node["metering_modes"], conversion);
	convertExposureModes(node["exposure_modes"], "shutter", conversion);
	convertConstraintModes(node["constraint_modes"], conversion);

	conversion.leaveOutRest({ algorithm.first, node },
				{ "y_target", "metering_modes", "exposure_modes", "constraint_modes" });
	if (channels.size() <= 1)
		return true;

	/* The shortest channel is how far the HDR modes reach into the highlights. */
	double shortest = 1.0;
	for (const yaml::Node &channel : channels)
		shortest = std::min(shortest, channel["base_ev"].number(1e-6, 1e6, 1.0));
	if (const double stops = std::min(-std::log2(shortest), kMostHighlightStops); stops > 0.0)
		conversion.add({ "local_tone",
				 fmt::format("HDR over {:.2g} stops", stops),
				 { { "hdr", fmt::format(" {{ highlight_stops: {:.3g} }}", stops) } } });
	conversion.omissions.push_back(algorithm.first + ": all channels but the first");
	return true;
}

GainGrid evenCells(Size cells)
{
	return { cellPlaces(cells.width), cellPlaces(cells.height), std::vector(cells.area(), 1.0) };
}

GainGrid readCells(const yaml::Node &node)
{
	const std::vector<double> gains = node.required("a table").numbers(0.01, 100.0);
	GainGrid grid = evenCells(gains.size() == kPispCells.area() ? kPispCells : kVc4Cells);
	if (gains.size() == grid.gains.size())
		grid.gains = gains;
	else
		node.fail(fmt::format("has {} numbers; expected 192 or 1024", gains.size()));
	return grid;
}

/* A file may give the gain in the corners instead of a table, for the law of the cosine's fourth power. */
GainGrid readLuminance(const yaml::Node &alsc)
{
	if (!alsc["corner_strength"])
		return alsc["luminance_lut"] ? readCells(alsc["luminance_lut"]) : evenCells(kVc4Cells);

	const double rise = std::sqrt(alsc["corner_strength"].number(1.0, 100.0, 1.0)) - 1.0;
	const double asymmetry = alsc["asymmetry"].number(0.0, 100.0, 1.0);
	const double corner = static_cast<double>(kVc4Cells.area()) / 4.0 * (1.0 + asymmetry * asymmetry);

	GainGrid grid = evenCells(kVc4Cells);
	for (size_t i = 0; i < grid.gains.size(); i++) {
		const double x = (grid.columns[i % kVc4Cells.width] - 0.5) * kVc4Cells.width * asymmetry;
		const double y = (grid.rows[i / kVc4Cells.width] - 0.5) * kVc4Cells.height;
		grid.gains[i] = std::pow(1.0 + rise * (x * x + y * y) / corner, 2.0);
	}
	return grid;
}

/* A Pi scales each to a least gain of 1. */
std::map<double, GainGrid> readTints(const yaml::Node &list)
{
	std::map<double, GainGrid> tints;
	for (const yaml::Node &item : list.items()) {
		GainGrid &grid = tints[readKelvin(item["ct"])] = readCells(item["table"]);
		const double least = std::ranges::min(grid.gains);
		for (double &gain : grid.gains)
			gain /= least;
	}
	return tints;
}

double tintAt(const std::map<double, GainGrid> &tints, double kelvin, double x, double y)
{
	const auto above = tints.lower_bound(kelvin);
	Polyline line;
	if (above != tints.end())
		line.points[above->first] = above->second.at(x, y);
	if (above != tints.begin())
		line.points[std::prev(above)->first] = std::prev(above)->second.at(x, y);
	return tints.empty() ? 1.0 : line(kelvin);
}

bool piShading(const Algorithm &algorithm, Conversion &conversion)
{
	const yaml::Node &node = algorithm.second;
	const std::map<double, GainGrid> red = readTints(node["calibrations_Cr"]);
	const std::map<double, GainGrid> blue = readTints(node["calibrations_Cb"]);
	if (red.empty() && blue.empty() && !node["luminance_lut"] && !node["corner_strength"])
		return false;

	const GainGrid luminance = readLuminance(node);
	const double strength = node["luminance_strength"].number(0.0, 10.0, 1.0);
	size_t columns = luminance.columns.size();

	std::map<double, GainField> fields;
	const auto addField = [&](double kelvin) {
		fields[kelvin] = [&, kelvin](double x, double y) {
			const double gain = std::lerp(1.0, luminance.at(x, y), strength);
			return tune::Rgb{ gain * tintAt(red, kelvin, x, y), gain, gain * tintAt(blue, kelvin, x, y) };
		};
	};
	for (const auto *tints : { &red, &blue }) {
		for (const auto &[kelvin, grid] : *tints) {
			addField(kelvin);
			columns = std::max(columns, grid.columns.size());
		}
	}
	if (fields.empty())
		addField(tune::kUsualKelvin);

	/* The coarser table gets a node in each cell's middle too, or its curves would be flattened. */
	setShading(fields, columns == kPispCells.width ? Size{ 33, 33 } : Size{ 33, 25 }, conversion);
	conversion.leaveOutRest(algorithm, { "calibrations_Cr", "calibrations_Cb", "luminance_lut",
					     "luminance_strength", "corner_strength", "asymmetry" });
	return true;
}

bool piContrast(const Algorithm &algorithm, Conversion &conversion)
{
	if (!algorithm.second["gamma_curve"])
		return false;

	const Polyline gamma = Polyline::read(algorithm.second["gamma_curve"], kFullScale + 1);
	setToneCurve([&](double light) { return gamma(light * kFullScale) / kFullScale; }, "the gamma curve",
		     conversion);
	if (algorithm.second["ce_enable"].number(0.0, 1.0, 1.0) == 0.0)
		conversion.add({ "local_tone", "only on request", { { "automatic", " false" } } });
	conversion.leaveOutRest(algorithm, { "gamma_curve", "ce_enable" });
	return true;
}

} /* namespace */

Conversion convertRaspberryPi(const std::vector<Algorithm> &algorithms)
{
	static constexpr std::array<Converter, 9> kConverters{ {
		{ "rpi.agc", piAgc },
		{ "rpi.alsc", piShading },
		{ "rpi.awb", piAwb },
		{ "rpi.black_level", piBlackLevel },
		{ "rpi.ccm", convertMatrices },
		{ "rpi.contrast", piContrast },
		{ "rpi.lux", piLux },
		{ "rpi.nn.awb", piAwb },
		{ "rpi.noise", piNoise },
	} };
	return convertAll(algorithms, kConverters);
}

} /* namespace parcam::foreign */
