/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well AWB finds the light, through the simulator, the ISP and the IPA */

#include "isp_awb.h"

#include <numbers>
#include <numeric>

#include "parcam/isp/isp.h"
#include "parcam/sim/simulator.h"

#include "ipa/controller.h"
#include "pipeline/sequencer.h"

namespace parcam::bench {

namespace {

using Colour = std::array<double, 3>;
using isp::Statistics;

constexpr std::array kSensors{ "imx322", "lz0p3816", "lz0p3821" };
constexpr std::array kLights{ 2800, 3500, 4500, 5500, 7000 };
constexpr unsigned int kSettlingFrames = 10;
constexpr unsigned int kQueueDepth = 4;

struct Outcome {
	/* The raw colour in the middle of the picture, and the one that AWB takes for white. */
	Colour middle{};
	Colour white{};
};

Colour middleOf(const Statistics &statistics)
{
	Colour sum{};
	for (size_t row = Statistics::kZoneRows / 2 - 2; row < Statistics::kZoneRows / 2 + 2; row++) {
		for (size_t column = Statistics::kZoneColumns / 2 - 2; column < Statistics::kZoneColumns / 2 + 2;
		     column++) {
			const Statistics::Zone &zone = statistics.zones[row * Statistics::kZoneColumns + column];
			sum = { sum[0] + zone.red, sum[1] + zone.green, sum[2] + zone.blue };
		}
	}
	return sum;
}

Result<board::Board> simulate(std::string_view sensor, int kelvin)
{
	const auto document = yaml::Document::parse(fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, "
								"simulate: {{ pace: free, temperature: {} }} }}] }}",
								sensor, kelvin),
						    "the benchmark's board");
	PARCAM_TRY(document);
	return board::assemble(*document);
}

/* Starts a camera with its own tuning file, and lets it settle. */
Result<Outcome> film(std::string_view sensor, const std::string &scene, int kelvin)
{
	const Result<board::Board> board = simulate(sensor, kelvin);
	PARCAM_TRY(board);
	const board::Camera &camera = board->front();
	const sensor::Mode &mode = camera.sensor->modes().front();
	PARCAM_TRY(camera.hardware->simulator()->setScene(scene));

	const auto isp = isp::Isp::create({ mode.format, {}, {} });
	PARCAM_TRY(isp);
	const auto created = ipa::Controller::create(camera.tuningFile);
	PARCAM_TRY(created);

	libcamera::ControlList none(libcamera::controls::controls);
	ipa::Controller &controller = **created;
	controller.configure(ipa::Configuration::of(*camera.sensor, mode));
	controller.start(none);

	pipeline::Sequencer sequencer(camera, mode);
	PARCAM_TRY(sequencer.start());

	isp::Params params;
	Statistics statistics;
	for (uint32_t frame = 0, queued = 0; frame < kSettlingFrames; frame++) {
		while (queued < frame + kQueueDepth)
			controller.queueRequest(queued++, none);
		sequencer.mailbox().setPlan(controller.plan());

		const Result<std::optional<pipeline::Capture>> next = sequencer.next();
		PARCAM_TRY(next);
		const pipeline::Capture &capture = next->value();

		libcamera::ControlList metadata = none;
		controller.prepare(capture.request, capture.info, params);
		(*isp)->process(capture.rows, params, {}, statistics);
		controller.process(capture.request, statistics, metadata);
		sequencer.mailbox().release(capture.buffer);
	}

	return Outcome{ middleOf(statistics), { 1 / params.gains[0], 1 / params.gains[1], 1 / params.gains[2] } };
}

double degreesBetween(const Colour &a, const Colour &b)
{
	const auto dot = [](const Colour &u, const Colour &v) {
		return std::inner_product(u.begin(), u.end(), v.begin(), 0.0);
	};
	return std::acos(std::min(dot(a, b) / std::sqrt(dot(a, a) * dot(b, b)), 1.0)) * 180 / std::numbers::pi;
}

void printErrors(std::string_view name, std::vector<double> errors)
{
	std::ranges::sort(errors);
	const double median = (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2;
	fmt::print("{:<34}{:>9}{:>9.2f}{:>9.2f}{:>9.2f}\n", name, errors.size(), median,
		   errors[errors.size() * 9 / 10], errors.back());
}

} /* namespace */

Status printWhiteBalance(std::span<const std::string> scenes)
{
	const std::string chart = "chart";
	if (scenes.empty())
		scenes = { &chart, 1 };

	fmt::print("\n{:<34}{:>9}{:>9}{:>9}{:>9}\n", "AWB error in degrees, 2800-7000 K", "cases", "median", "90%",
		   "worst");

	std::vector<double> all;
	for (const char *sensor : kSensors) {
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
