/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cases of the exposure benchmark */

#include "ae_cases.h"

#include <algorithm>
#include <atomic>
#include <complex>
#include <numeric>
#include <random>
#include <thread>

namespace parcam::bench {

namespace {

namespace controls = libcamera::controls;

constexpr size_t kSettledFrames = 6;
constexpr unsigned int kDetectionFrames = 30;

/* Divides the levels by their final one, and returns the frame from which they stay near it. */
unsigned int normalise(std::vector<double> &levels)
{
	const double final = std::accumulate(levels.end() - kSettledFrames, levels.end(), 0.0) / kSettledFrames;

	unsigned int settled = 1;
	for (size_t i = 0; i < levels.size(); i++) {
		if (std::abs((levels[i] /= final) - 1.0) > 0.05)
			settled = i + 2;
	}
	return settled;
}

/* The peer needs longer to reach its final level. */
Response respond(Loop &loop, Contender contender, int stepEv, double lux)
{
	const bool ours = contender == Contender::Parcam;
	const size_t frames = ours ? 20 : (stepEv && std::abs(stepEv) <= 2 ? 36 : 56);

	Response response{ stepEv, {} };
	unsigned int held = 0;
	while (response.levels.size() < frames) {
		const Measurement frame = loop.next(true);
		held += frame.held;
		if (frame.truth.light.lux == lux) {
			response.levels.push_back(frame.raw);
			response.pictures.push_back(frame.picture);
		}
	}

	response.settled = held + normalise(response.levels);
	response.pictureSettled = held + normalise(response.pictures);

	const double direction = response.levels.front() < 1.0 ? 1.0 : -1.0;
	for (double level : response.levels)
		response.overshoot = std::max(response.overshoot, (level - 1.0) * direction);

	const auto [least, most] = std::ranges::minmax(std::span(response.pictures).last(kSettledFrames));
	response.ripple = most / least - 1.0;
	return response;
}

/* The amplitude at one frequency in the ratio of two frames' rows. */
double banding(const Measurement &flickering, const Measurement &steady, Frequency rate)
{
	std::complex<double> sum;
	for (size_t i = 0; i < steady.rows.size(); i++) {
		const auto [time, level] = flickering.rows[i];
		const double change = level / flickering.raw / (steady.rows[i].second / steady.raw) - 1.0;
		sum += change * std::polar(1.0, 2 * M_PI * (time / rate.period()));
	}
	return 2 * std::abs(sum) / static_cast<double>(steady.rows.size());
}

} /* namespace */

std::string sceneKey(const std::string &scene)
{
	std::string quoted;
	for (char letter : scene)
		quoted += letter == '\'' ? "''" : std::string(1, letter);
	return fmt::format("scene: '{}'", quoted);
}

void inParallel(size_t count, const std::function<void(size_t)> &job)
{
	std::atomic<size_t> next = 0;
	std::vector<std::jthread> workers;

	for (unsigned int i = 0; i < std::max(std::thread::hardware_concurrency(), 1U); i++) {
		workers.emplace_back([&] {
			for (size_t index = next++; index < count; index = next++)
				job(index);
		});
	}
}

std::vector<Response> stepResponses(Contender contender, std::string_view sensor, const std::string &scene,
				    const Specimen &chip)
{
	/* The least light in which the VVL1070, which has no gain, exposes every photograph. */
	constexpr double kLeastLux = 300.0;
	std::vector<Response> responses;

	for (double lux : { 64 * kLeastLux, 8 * kLeastLux, kLeastLux / 8 }) {
		Loop cold(contender, sensor,
			  fmt::format("{}, lux: {}, {}", sceneKey(scene), lux, chip.simulate), chip.options);
		responses.push_back(respond(cold, contender, 0, lux));
	}

	double lux = kLeastLux;
	Loop loop(contender, sensor, fmt::format("{}, lux: {}, {}", sceneKey(scene), lux, chip.simulate), chip.options);
	responses.push_back(respond(loop, contender, 0, lux));

	for (int stepEv : { 1, 2, -1, -2, 4, -4, 6, -6 }) {
		lux *= std::exp2(stepEv);
		loop.simulator().setLight({ .lux = lux });
		responses.push_back(respond(loop, contender, stepEv, lux));
	}

	return responses;
}

std::vector<FlickerRun> flickerRuns(std::string_view sensor, const std::string &scene)
{
	struct Case {
		double hertz, depth, lux;
	};
	std::vector<FlickerRun> runs;

	for (const Case &light : { Case{ 100, 0.2, 120 },
				   { 120, 0.2, 120 },
				   { 100, 0.5, 60 },
				   { 120, 0.5, 200 },
				   { 100, 0.2, 400 },
				   { 120, 0.2, 400 } }) {
		Loop loop(Contender::Parcam, sensor,
			  fmt::format("{}, lux: {}, flicker: {{ hz: {}, depth: {} }}", sceneKey(scene), light.lux,
				      light.hertz, light.depth));
		const Frequency rate{ light.hertz };

		Measurement frame;
		for (unsigned int i = 0; i < kDetectionFrames; i++)
			frame = loop.next();

		FlickerRun &run = runs.emplace_back();
		run.found = frame.metadata.get(controls::AeFlickerDetected) ==
			    std::lround(toMicroseconds(rate.period()));

		const sensor::Laws &laws = *loop.mode().laws;
		if (!run.found ||
		    frame.truth.exposure * frame.truth.gain / laws.gain(laws.gainRange().min) < rate.period() * 0.99)
			continue;

		for (int i = 0; i < 4; i++)
			frame = loop.next();

		loop.simulator().setLight({ .lux = light.lux });
		Measurement steady = loop.next();
		while (steady.truth.light.flicker.depth > 0.0)
			steady = loop.next();
		run.banding = banding(frame, steady, rate);
	}

	return runs;
}

unsigned int falseDetections(std::string_view sensor, const std::string &scene)
{
	unsigned int count = 0;

	for (const char *keys : { "lux: 400", "lux: 40", "motion: 7, lux: 150, light: [{ frame: 25, lux: 600 }]" }) {
		Loop loop(Contender::Parcam, sensor, fmt::format("{}, {}", sceneKey(scene), keys));

		bool detected = false;
		for (unsigned int i = 0; i < 45; i++)
			detected |= loop.next().metadata.get(controls::AeFlickerDetected) != 0;
		count += detected;
	}

	return count;
}

double manualError(std::string_view sensor, unsigned int requests, const Specimen &chip)
{
	Loop loop(Contender::Parcam, sensor, "scene: flat, lux: 400, " + chip.simulate,
		  sensor == "vvl1070" && chip.options.empty() ? "gain: usr" : chip.options);
	const sensor::Laws &laws = *loop.mode().laws;

	/* Around what AE chooses, so that nothing clips or drowns. */
	Measurement settled;
	for (int i = 0; i < 20; i++)
		settled = loop.next();
	const double usual = toMicroseconds(settled.truth.exposure) * settled.truth.gain;

	std::mt19937 random(1);
	const auto between = [&](double min, double max) {
		return min * std::pow(max / min, std::uniform_real_distribution()(random));
	};
	const double leastGain = laws.gain(laws.gainRange().min);
	const double mostGain = std::min(laws.gain(laws.gainRange().max), 8 * leastGain);

	const auto script = [&](libcamera::ControlList &list) {
		const double gain = between(leastGain, mostGain);
		list.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
		list.set(controls::AnalogueGainMode, controls::AnalogueGainModeManual);
		list.set(controls::AnalogueGain, static_cast<float>(gain));
		list.set(controls::ExposureTime, static_cast<int32_t>(usual * between(0.5, 2.5) / gain));
	};

	std::vector<double> responses;
	while (responses.size() < requests) {
		const Measurement frame = loop.next(false, script);
		const libcamera::ControlList &metadata = frame.metadata;
		if (metadata.get(controls::AeState) == controls::AeStateIdle)
			responses.push_back(frame.raw / metadata.get(controls::ExposureTime).value() /
					    metadata.get(controls::AnalogueGain).value());
	}

	std::ranges::sort(responses);
	const double median = responses[responses.size() / 2];
	return std::max(responses.back() / median - 1.0, 1.0 - responses.front() / median);
}

} /* namespace parcam::bench */
