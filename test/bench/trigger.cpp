/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a trigger to its exposure and to its frame, in simulated time */

#include <random>

#include "parcam/board/simulation.h"
#include "parcam/sequencing/sequencer.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kShots = 40;
constexpr Duration kExposure = 5ms;
/* The Agilent parts begin to expose with RUN: three bytes of nine clocks, at 400 kHz. */
constexpr Duration kRunWrite = 27 * 2.5us;
constexpr Duration kAgilentAllowance = 1ms;

/* Sums over the shots, and the most that one was later than it could be. */
struct Latency {
	Duration toExposure{};
	Duration toFrame{};
	Duration leastToExposure{};
	Duration leastToFrame{};
	Duration worstExcess{};
};

/* A chip that runs freely can do no better than the first of its exposures that begins after the trigger. */
TimePoint firstExposureAfter(const sim::Simulator &simulator, uint32_t sequence, TimePoint trigger)
{
	TimePoint first = TimePoint::max();
	for (auto truth = simulator.truth(sequence); truth && truth->start - truth->exposure >= trigger;
	     truth = simulator.truth(--sequence))
		first = truth->start - truth->exposure;
	return first;
}

Result<Latency> measure(std::string_view name, std::string_view trigger, bool idles)
{
	const Result<yaml::Document> document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, trigger: {}, simulate: {{ pace: free, "
			    "scene: flat, noise: 0, trigger_hz: 7.31 }} }}] }}",
			    name, trigger),
		"the benchmark's board");
	PARCAM_TRY(document);
	const Result<board::Board> board = board::assemble(*document);
	PARCAM_TRY(board);

	const board::Camera &camera = board->front();
	const sim::Simulator &simulator = *board::simulatorOf(camera);
	Timebase &time = *camera.hardware->wiring().time;
	const sensor::Mode &mode = camera.sensor->modes().front();
	const sensor::Laws &laws = *mode.laws;
	const sensor::ShutterCode shutter = laws.shutterCode(kExposure, sensor::Rounding::Nearest);
	const sensor::Settings settings =
		laws.constrain({ shutter, laws.gainRange().min, laws.frameRange().min, laws.defaultOffset() });

	sequencing::Sequencer sequencer(camera, mode, camera.timing);
	PARCAM_TRY(sequencer.start());

	Latency latency;
	std::mt19937 random(1);

	/* The first shot starts the sensor, and does not count. */
	for (uint32_t request = 0; request <= kShots; request++) {
		time.sleepFor(std::uniform_real_distribution<>()(random) * laws.frameDuration(settings.frame));
		const TimePoint queued = time.now();
		sequencer.mailbox().setPlan({ { { request, settings, settings, settings } }, settings });

		const Result<std::optional<sequencing::Capture>> next = sequencer.next();
		PARCAM_TRY(next);
		const sequencing::Capture &capture = next->value();
		sequencer.mailbox().release(capture.buffer);
		if (!request)
			continue;

		const sim::FrameTruth truth = simulator.truth(capture.info.sequence).value();
		const TimePoint triggered = capture.info.edge.value_or(queued);
		if (truth.start - truth.exposure < triggered)
			return error(EINVAL, "{}: a frame was exposed before its trigger", name);

		const Duration least =
			idles ? kRunWrite : firstExposureAfter(simulator, capture.info.sequence, triggered) - triggered;
		const Duration leastToFrame = least + truth.exposure + mode.readoutDuration;
		latency.toExposure += truth.start - truth.exposure - triggered;
		latency.toFrame += time.now() - triggered;
		latency.leastToExposure += least;
		latency.leastToFrame += leastToFrame;
		latency.worstExcess = std::max({ latency.worstExcess, truth.start - truth.exposure - triggered - least,
						 time.now() - triggered - leastToFrame });
	}

	return latency;
}

Status run()
{
	fmt::print("Means of {} shots of {:.0f} ms, in ms. The ISP's time comes on top.\n"
		   "sensor    trigger  to exposure   least  to frame   least  worst excess\n",
		   kShots, kExposure / 1ms);

	Status verdict;
	for (const std::string_view name : sensor::sensorNames()) {
		for (const std::string_view trigger : { "request", "pin" }) {
			const bool idles = name.starts_with("adcs");
			const Result<Latency> latency = measure(name, trigger, idles);
			PARCAM_TRY(latency);

			const auto mean = [](Duration sum) { return sum / kShots / 1ms; };
			fmt::print("{:9} {:7} {:12.2f} {:7.2f} {:9.2f} {:7.2f} {:13.2f}\n", name, trigger,
				   mean(latency->toExposure), mean(latency->leastToExposure), mean(latency->toFrame),
				   mean(latency->leastToFrame), latency->worstExcess / 1ms);
			if (idles && latency->worstExcess > kAgilentAllowance)
				verdict = error(ERANGE, "{} is more than 1 ms later than its datasheet allows", name);
		}
	}

	return verdict;
}

} /* namespace */

} /* namespace parcam::bench */

int main()
{
	const parcam::Status status = parcam::bench::run();
	if (!status)
		fmt::print(stderr, "bench-trigger: {}\n", status.error().message);
	return status ? 0 : 1;
}
