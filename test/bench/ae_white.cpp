/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* White balance on chips that nobody has tuned, and under the rarest lights */

#include "ae_white.h"

#include <filesystem>
#include <map>
#include <numeric>
#include <random>

#include <fmt/ranges.h>

#include "parcam/image/image.h"

#include "utils/awb/fit.h"

#include "ae_cases.h"
#include "ae_loop.h"
#include "isp_awb.h"
#include "isp_camera.h"

namespace parcam::bench {

namespace {

using isp::Statistics;

constexpr std::array kCommonLights{ 2800, 3500, 4500, 5500, 7000 };
constexpr std::array kRareLights{ 2000, 11000 };
constexpr std::array kTuningLights{ 1800, 2500, 3200, 4000, 5000, 8000, 15000 };
constexpr unsigned int kSeedsApart = 100;
constexpr unsigned int kChartFrames = 60;
constexpr size_t kScenesToLearn = 10;

/* A camera whose scene and light change as it runs. */
class Studio
{
public:
	Studio(std::string_view sensor, unsigned int seed, std::string_view tuning = {})
	{
		const std::string chip = fmt::format("randomise: true, seed: {}", seed);
		camera_ = *require(SimulatedCamera::start(sensor, "flat", chip, tuning));
	}

	const SimulatedCamera &film(const std::string &scene, int kelvin, unsigned int frames)
	{
		(void)require(camera_->simulator().setScene(scene));
		camera_->simulator().setLight({ .temperature = 1.0 * kelvin });
		for (unsigned int frame = 0; frame < frames; frame++)
			(void)require(camera_->next());
		return *camera_;
	}

private:
	std::unique_ptr<SimulatedCamera> camera_;
};

/* One chip and its lens, as a grey card shows them. No tuning has a part in that. */
class Chip
{
public:
	Chip(std::string_view sensor, unsigned int seed)
		: studio_(sensor, seed)
	{
	}

	const Colour &white(int kelvin)
	{
		if (!whites_.contains(kelvin))
			whites_[kelvin] = middleOf(card(kelvin));
		return whites_[kelvin];
	}

	/* The larger of two angles: from the true white to AWB's, and from neutral to the picture's mid grey. */
	double errorOf(const isp::Params &params, int kelvin)
	{
		constexpr double kMidGrey = 0.18;
		const Colour &raw = white(kelvin);
		const auto [red, green, blue] = params.gains;
		const Colour balanced{ raw[0] / raw[1] * red / green, 1.0, raw[2] / raw[1] * blue / green };

		Colour shown;
		for (size_t row = 0; row < shown.size(); row++) {
			const double level = std::inner_product(balanced.begin(), balanced.end(),
								&params.colourMatrix[3 * row], 0.0);
			shown[row] = image::toSrgb(std::max(kMidGrey * level, 0.0));
		}
		return std::max(degreesBetween(raw, { 1 / red, 1 / green, 1 / blue }),
				degreesBetween(shown, { 1.0, 1.0, 1.0 }));
	}

	/* A tuning with its own white curve and shading, and those keys of awb. */
	std::string calibration(std::string_view awb)
	{
		std::string curve;
		for (int kelvin : kTuningLights) {
			const auto [red, green, blue] = white(kelvin);
			curve += fmt::format("{{ kelvin: {}, red: {}, blue: {} }}, ", kelvin, red / green,
					     blue / green);
		}

		const Statistics &flat = card(4000);
		const Colour middle = middleOf(flat);
		std::array<std::vector<double>, 3> gains;
		for (const Statistics::Zone &zone : flat.zones) {
			for (size_t colour = 0; float level : { zone.red, zone.green, zone.blue }) {
				gains[colour].push_back(std::clamp(middle[colour] / level, 1.0, 4.0));
				colour++;
			}
		}

		return fmt::format("awb: {{ {}, curve: [{}] }}\n"
				   "shading: {{ grid: {}x{}, tables: [{{ red: {}, green: {}, blue: {} }}] }}",
				   awb, curve, Statistics::kZoneColumns, Statistics::kZoneRows, gains[0], gains[1],
				   gains[2]);
	}

private:
	const Statistics &card(int kelvin) { return studio_.film("flat", kelvin, 6).statistics(); }

	Studio studio_;
	std::map<int, Colour> whites_;
};

struct Figures {
	void add(const Figures &other)
	{
		for (const auto part : { &Figures::chart, &Figures::rare, &Figures::untuned, &Figures::tuned })
			std::ranges::copy(other.*part, std::back_inserter(this->*part));
	}

	std::vector<double> chart;
	std::vector<double> rare;
	/* Of the same photographs. */
	std::vector<double> untuned;
	std::vector<double> tuned;
};

/* Each chip takes them in an order of its own. The first ten only teach. */
void filmPhotographs(std::string_view sensor, unsigned int seed, std::vector<std::string> photographs, Chip &chip,
		     Figures &figures)
{
	/* With no glide, these are enough for AE and a search after it. */
	constexpr unsigned int kFrames = 12;

	std::ranges::shuffle(photographs, std::minstd_rand(seed));
	Studio untuned(sensor, seed, "awb: { time_constant: 0 }");
	Studio tuned(sensor, seed, chip.calibration("time_constant: 0"));

	for (size_t i = 0; i < photographs.size(); i++) {
		const int kelvin = kCommonLights[(seed + i) % kCommonLights.size()];
		const isp::Params &params = untuned.film(photographs[i], kelvin, kFrames).params();
		if (i < kScenesToLearn)
			continue;

		figures.untuned.push_back(chip.errorOf(params, kelvin));
		figures.tuned.push_back(chip.errorOf(tuned.film(photographs[i], kelvin, kFrames).params(), kelvin));
	}
}

Figures measure(std::string_view sensor, unsigned int seed, const std::vector<std::string> &photographs)
{
	Chip chip(sensor, seed);
	const auto chartUnder = [&](int kelvin) {
		return chip.errorOf(Studio(sensor, seed).film("chart", kelvin, kChartFrames).params(), kelvin);
	};

	Figures figures;
	figures.chart.push_back(chartUnder(kCommonLights[seed % kCommonLights.size()]));
	figures.rare.push_back(chartUnder(kRareLights[seed % kRareLights.size()]));
	if (photographs.size() > kScenesToLearn)
		filmPhotographs(sensor, seed, photographs, chip, figures);
	return figures;
}

std::vector<std::string> findPhotographs(const std::filesystem::path &folder)
{
	std::vector<std::string> paths;
	std::error_code ignored;
	for (const char *set : { "kodak", "vivid" }) {
		for (const auto &entry : std::filesystem::directory_iterator(folder / set, ignored)) {
			if (image::formatOf(entry.path()))
				paths.push_back(absolute(entry.path()));
		}
	}
	std::ranges::sort(paths);
	return paths;
}

bool report(std::string_view sensor, const Figures &figures)
{
	const double median = awb::Errors::of(figures.chart).median;
	const double worst = std::ranges::max(figures.chart);
	const double rare = std::ranges::max(figures.rare);
	const double untuned = awb::Errors::of(figures.untuned).median;
	const double tuned = awb::Errors::of(figures.tuned).median;
	const bool met = median < 2.0 && worst < 4.0 && rare < 4.0 && untuned < tuned + 0.7;

	fmt::print("{:<10}{:>6}{:>9.2f}{:>8.2f}{:>16.2f}{}{}\n", sensor, figures.chart.size(), median, worst, rare,
		   figures.tuned.empty() ? "" : fmt::format("{:>12.2f}{:>8.2f}", untuned, tuned),
		   met ? "" : "  MISSED");
	return met;
}

/* A search from 2500 to 8000 K alone has these errors, and the wider one may cost nothing. */
bool reportRealScenes(const std::string &folder)
{
	const awb::Errors errors = awb::printCrossValidation(*require(awb::loadExamples(folder)));
	const bool met = errors.median <= 1.62 && errors.mean <= 2.30 && errors.worstQuarter <= 5.32;
	if (!met)
		fmt::print("Real scenes: MISSED\n");
	return met;
}

} /* namespace */

bool reportWhiteBalance(std::span<const std::string_view> sensors, const std::string &folder, unsigned int seed)
{
	const unsigned int chips = folder.empty() ? 2 : 10;
	const auto photographs = folder.empty() ? std::vector<std::string>() : findPhotographs(folder);

	fmt::print("White balance on random chips with the shipped tuning, in degrees.\n"
		   "                   --- chart ---   2000, 11000 K   -- photographs --\n"
		   "sensor     chips   median   worst           worst     untuned   tuned\n");

	bool met = true;
	for (std::string_view sensor : sensors) {
		if (sensor::describeDefault(std::string(sensor))->modes().front().format.cfa == Cfa::Mono)
			continue;

		std::vector<Figures> each(chips);
		inParallel(chips, [&](size_t i) { each[i] = measure(sensor, kSeedsApart * seed + i, photographs); });

		Figures all;
		for (const Figures &figures : each)
			all.add(figures);
		met &= report(sensor, all);
	}

	if (!folder.empty() && std::filesystem::exists(folder + "/lights"))
		met &= reportRealScenes(folder);
	fmt::print("\n");
	return met;
}

} /* namespace parcam::bench */
