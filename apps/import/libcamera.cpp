/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms of libcamera's own tuning files: for the RkISP1, the Mali-C55 and the software ISP */

#include <algorithm>
#include <cmath>

#include "conversion.h"

namespace parcam::foreign {

namespace {

constexpr unsigned int kRkispNodes = 17;

bool ipaBlackLevel(const Algorithm &algorithm, Conversion &conversion)
{
	/* The Mali-C55 counts in 20 bits. */
	constexpr double kMaliScale = 16 * kFullScale;

	std::vector<double> levels;
	const auto read = [&](std::initializer_list<std::string_view> keys, double scale) {
		for (std::string_view key : keys) {
			if (const yaml::Node node = algorithm.second[key])
				levels.push_back(node.number(0.0, scale, 0.0) / scale);
		}
	};
	read({ "blackLevel", "R", "Gr", "Gb", "B" }, kFullScale);
	read({ "offset00", "offset01", "offset10", "offset11" }, kMaliScale);
	if (levels.empty())
		return false;

	setBlackLevel(levels, conversion);
	conversion.leaveOutRest(algorithm,
				{ "blackLevel", "R", "Gr", "Gb", "B", "offset00", "offset01", "offset10", "offset11" });
	return true;
}

bool ipaLux(const Algorithm &algorithm, Conversion &conversion)
{
	const auto read = [&](const char *key) {
		return algorithm.second[key].required("a number").number(1e-6, 1e9, 1.0);
	};

	const double seconds = read("referenceExposureTime") / 1e6;
	const double gain = read("referenceAnalogueGain") * read("referenceDigitalGain");
	conversion.add(tune::luxSection(read("referenceLux") * seconds * gain / read("referenceY")));
	conversion.leaveOutRest(algorithm, { "referenceExposureTime", "referenceAnalogueGain", "referenceDigitalGain",
					     "referenceLux", "referenceY" });
	return true;
}

bool ipaAwb(const Algorithm &algorithm, Conversion &conversion)
{
	Polyline red;
	Polyline blue;
	for (const yaml::Node &item : algorithm.second["colourGains"].items()) {
		std::vector<double> gains = item["gains"].required("red's and blue's").numbers(0.05, 20.0, 2);
		gains.resize(2, 1.0);
		red.points[readKelvin(item["ct"])] = gains[0];
		blue.points[readKelvin(item["ct"])] = gains[1];
	}
	if (red.points.empty())
		return false;

	const auto white = [&](double kelvin) { return tune::White{ kelvin, 1.0 / red(kelvin), 1.0 / blue(kelvin) }; };
	setWhiteCurve(red, white, conversion);
	convertAwbModes(algorithm.second["AwbMode"], conversion);
	conversion.leaveOutRest(algorithm, { "colourGains", "AwbMode" });
	return true;
}

bool ipaAgc(const Algorithm &algorithm, Conversion &conversion)
{
	const yaml::Node &node = algorithm.second;
	convertTarget(node["relativeLuminanceTarget"], conversion);
	convertMeteringModes(node["AeMeteringMode"], conversion);
	convertExposureModes(node["AeExposureMode"], "exposureTime", conversion);
	convertConstraintModes(node["AeConstraintMode"], conversion);

	conversion.leaveOutRest(algorithm,
				{ "relativeLuminanceTarget", "AeMeteringMode", "AeExposureMode", "AeConstraintMode" });
	return static_cast<bool>(node);
}

bool ipaGamma(const Algorithm &algorithm, Conversion &conversion)
{
	const double gamma = algorithm.second["gamma"].number(0.1, 10.0, 2.2);
	setToneCurve([&](double light) { return std::pow(light, 1.0 / gamma); }, fmt::format("a gamma of {}", gamma),
		     conversion);
	conversion.leaveOutRest(algorithm, { "gamma" });
	return true;
}

using Channel = std::function<double(double x, double y)>;

/* The RkISP1's sectors are given from an edge to the centre, and mirrored. */
std::vector<double> sectorPlaces(const yaml::Node &node)
{
	const std::vector<double> sizes = node.numbers(0.001, 0.5, kRkispNodes / 2);
	std::vector<double> places = nodePlaces(kRkispNodes);

	double reach = 0.0;
	for (size_t i = 1; i <= sizes.size(); i++) {
		reach += sizes[sizes.size() - i];
		places[sizes.size() - i] = 0.5 - reach;
		places[sizes.size() + i] = 0.5 + reach;
	}
	return places;
}

Channel readTable(const yaml::Node &node, GainGrid grid, double atZero, double perCode)
{
	const size_t count = grid.columns.size() * grid.rows.size();
	grid.gains = node.required("a table").numbers(0.0, kFullScale, count);
	grid.gains.resize(count);
	for (double &gain : grid.gains)
		gain = atZero + perCode * gain;
	return [grid](double x, double y) { return grid.at(x, y); };
}

/* The radius is 1 in the farthest corner. */
Channel readPolynomial(const yaml::Node &node)
{
	constexpr double kAspect = 4.0 / 3.0;
	const double cx = node["cx"].required("a number").number(0.0, 1.0, 0.5);
	const double cy = node["cy"].required("a number").number(0.0, 1.0, 0.5);
	const double corner = std::hypot(kAspect * std::max(cx, 1.0 - cx), std::max(cy, 1.0 - cy));

	std::vector<double> factors;
	for (const char *key : { "k4", "k3", "k2", "k1", "k0" })
		factors.push_back(node[key].required("a number").number(-1e6, 1e6, 0.0));

	return [=](double x, double y) {
		const double radius = std::hypot(kAspect * (x - cx), y - cy) / corner;
		double sum = 0.0;
		for (double factor : factors)
			sum = (sum + factor) * radius * radius;
		return 1.0 + sum;
	};
}

bool rkispShading(const Algorithm &algorithm, Conversion &conversion)
{
	constexpr double kUnity = 1024.0;
	const yaml::Node &node = algorithm.second;
	const GainGrid sectors{ sectorPlaces(node["x-size"]), sectorPlaces(node["y-size"]), {} };
	const bool polynomial = node["type"].choice({ { "table", false }, { "polynomial", true } }, false);

	std::map<double, GainField> fields;
	for (const yaml::Node &set : node["sets"].items()) {
		const auto read = [&](const char *key) {
			return polynomial ? readPolynomial(set[key]) : readTable(set[key], sectors, 0.0, 1.0 / kUnity);
		};
		const auto field = [r = read("r"), gr = read("gr"), gb = read("gb"),
				    b = read("b")](double x, double y) {
			return tune::Rgb{ r(x, y), (gr(x, y) + gb(x, y)) / 2.0, b(x, y) };
		};
		if (const double kelvin = readKelvin(set["ct"]); !fields.emplace(kelvin, field).second)
			conversion.omissions.push_back(
				fmt::format("{}: a second set at {} K", algorithm.first, kelvin));
	}
	if (fields.empty())
		return false;

	setShading(fields, { kRkispNodes, kRkispNodes }, conversion);
	conversion.leaveOutRest(algorithm, { "x-size", "y-size", "type", "sets" });
	if (polynomial)
		conversion.warnings.emplace_back("The shading polynomials are taken to be for a picture of 4:3.");
	return true;
}

bool maliShading(const Algorithm &algorithm, Conversion &conversion)
{
	/* For each meshScale, the gains of the codes 0 and 256. */
	constexpr std::array<std::pair<double, double>, 8> kRanges{
		{ { 0, 2 }, { 0, 4 }, { 0, 8 }, { 0, 16 }, { 1, 2 }, { 1, 3 }, { 1, 5 }, { 1, 9 } }
	};
	const std::pair<double, double> range = kRanges[algorithm.second["meshScale"].integer<size_t>(0, 7, 0)];

	std::map<double, GainField> fields;
	for (const yaml::Node &set : algorithm.second["sets"].items()) {
		const auto read = [&](const char *key) {
			const std::vector<double> places = nodePlaces(set[key].items().size() == 256 ? 16 : 32);
			return readTable(set[key], { places, places, {} }, range.first,
					 (range.second - range.first) / 256);
		};
		fields[readKelvin(set["ct"])] = [r = read("r"), g = read("g"), b = read("b")](double x, double y) {
			return tune::Rgb{ r(x, y), g(x, y), b(x, y) };
		};
	}
	if (fields.empty())
		return false;

	setShading(fields, { 32, 32 }, conversion);
	conversion.leaveOutRest(algorithm, { "meshScale", "sets" });
	return true;
}

bool rkispWdr(const Algorithm &algorithm, Conversion &conversion)
{
	const yaml::Node node = algorithm.second["ExposureConstraint"]["MaxBrightPixels"];
	if (!node)
		return false;

	const double share = std::max(node.number(0.0, 1.0, 0.0), 0.001);
	conversion.add({ "local_tone",
			 fmt::format("{:.3g}% may clip", 100 * share),
			 { { "bright_share", fmt::format(" {:.4g}", share) } } });
	conversion.leaveOutRest(algorithm, { "ExposureConstraint" });
	return true;
}

} /* namespace */

Conversion convertLibcamera(const std::vector<Algorithm> &algorithms)
{
	static constexpr std::array<Converter, 10> kConverters{ {
		{ "Agc", ipaAgc },
		{ "Awb", ipaAwb },
		{ "BlackLevel", ipaBlackLevel },
		{ "BlackLevelCorrection", ipaBlackLevel },
		{ "Ccm", convertMatrices },
		{ "GammaOutCorrection", ipaGamma },
		{ "LensShadingCorrection", rkispShading },
		{ "Lsc", maliShading },
		{ "Lux", ipaLux },
		{ "WideDynamicRange", rkispWdr },
	} };
	return convertAll(algorithms, kConverters);
}

} /* namespace parcam::foreign */
