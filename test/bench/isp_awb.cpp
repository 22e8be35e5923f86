/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well AWB finds the light, through the simulator, the ISP and the IPA */

#include "isp_awb.h"

#include <numbers>
#include <numeric>

#include "isp_camera.h"

namespace parcam::bench {

namespace {

using isp::Statistics;

constexpr std::array kLights{ 2800, 3500, 4500, 5500, 7000 };
constexpr unsigned int kSettlingFrames = 10;

struct Outcome {
	/* The raw colour in the middle of the picture, and the one that AWB takes for white. */
	Colour middle{};
	Colour white{};
};

/* Starts a camera, and lets it settle. */
Result<Outcome> film(std::string_view sensor, const std::string &scene, int kelvin)
{
	const auto camera = SimulatedCamera::start(sensor, scene, fmt::format("temperature: {}", kelvin));
	PARCAM_TRY(camera);
	for (unsigned int frame = 0; frame < kSettlingFrames; frame++)
		PARCAM_TRY((*camera)->next());

	const auto [red, green, blue] = (*camera)->params().gains;
	return Outcome{ middleOf((*camera)->statistics()), { 1 / red, 1 / green, 1 / blue } };
}

void printErrors(std::string_view name, std::vector<double> errors)
{
	std::ranges::sort(errors);
	const double median = (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2;
	fmt::print("{:<34}{:>9}{:>9.2f}{:>9.2f}{:>9.2f}\n", name, errors.size(), median,
		   errors[errors.size() * 9 / 10], errors.back());
}

} /* namespace */

Colour middleOf(const Statistics &statistics)
{
	constexpr double kZones = 16;

	Colour sum{};
	for (size_t row = Statistics::kZoneRows / 2 - 2; row < Statistics::kZoneRows / 2 + 2; row++) {
		for (size_t column = Statistics::kZoneColumns / 2 - 2; column < Statistics::kZoneColumns / 2 + 2;
		     column++) {
			const Statistics::Zone &zone = statistics.zones[row * Statistics::kZoneColumns + column];
			sum = { sum[0] + zone.red, sum[1] + zone.green, sum[2] + zone.blue };
		}
	}
	return { sum[0] / kZones, sum[1] / kZones, sum[2] / kZones };
}

double degreesBetween(const Colour &a, const Colour &b)
{
	const auto dot = [](const Colour &u, const Colour &v) {
		return std::inner_product(u.begin(), u.end(), v.begin(), 0.0);
	};
	return std::acos(std::min(dot(a, b) / std::sqrt(dot(a, a) * dot(b, b)), 1.0)) * 180 / std::numbers::pi;
}

Status printWhiteBalance(std::span<const std::string> scenes)
{
	const std::string chart = "chart";
	if (scenes.empty())
		scenes = { &chart, 1 };

	fmt::print("\n{:<34}{:>9}{:>9}{:>9}{:>9}\n", "AWB error in degrees, 2800-7000 K", "cases", "median", "90%",
		   "worst");

	const Result<board::Board> cameras = board::simulated();
	PARCAM_TRY(cameras);

	std::vector<double> all;
	for (const board::Camera &camera : *cameras) {
		if (camera.sensor->modes().front().format.cfa == Cfa::Mono)
			continue;

		const std::string_view sensor = camera.sensor->properties().name;
		std::vector<double> errors;
		for (int kelvin : kLights) {
			/* The truth is the raw colour of a grey card, in which no tuning has a part. */
			const Result<Outcome> card = film(sensor, "flat", kelvin);
			PARCAM_TRY(card);

			for (const std::string &scene : scenes) {
				const Result<Outcome> outcome = film(sensor, scene, kelvin);
				PARCAM_TRY(outcome);
				errors.push_back(degreesBetween(outcome->white, card->middle));
			}
		}

		printErrors(sensor, errors);
		all.insert(all.end(), errors.begin(), errors.end());
	}
	printErrors("All", all);
	return {};
}

} /* namespace parcam::bench */
