/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether the watchdog leaves a healthy chip alone */

#include "ae_health.h"

#include <atomic>
#include <random>

#include "ae_cases.h"

namespace parcam::bench {

namespace {

/* A healthy chip through light steps and manual jumps. The watchdog would reset it at the first error. */
class Ordeal
{
public:
	Ordeal(std::string_view sensor, const std::string &scene, unsigned int seed)
		: loop_(Contender::Parcam, sensor, keysFor(scene, seed)), random_(seed)
	{
	}

	Status run();
	unsigned int frames() const { return frames_; }

private:
	static constexpr double kDarkest = 0.5;
	static constexpr double kBrightest = kDarkest * 65536;

	static std::string keysFor(const std::string &scene, unsigned int seed);
	double between(double min, double max);
	Status stream(unsigned int frames, const Loop::Script &script = {});
	Status jumpManually();

	Loop loop_;
	std::mt19937 random_;
	unsigned int frames_ = 0;
};

std::string Ordeal::keysFor(const std::string &scene, unsigned int seed)
{
	constexpr std::array kReceivers{ "generic", "sun6i", "cfe", "unicam" };

	return fmt::format("{}, lux: {}, seed: {}, randomise: true, receiver: {}, "
			   "faults: [{{ kind: late_timestamp, rate: 0.03, seconds: 0.01 }}]",
			   sceneKey(scene), kDarkest, seed, kReceivers[seed % kReceivers.size()]);
}

/* Evenly in stops. One in three is an end of the range. */
double Ordeal::between(double min, double max)
{
	return min * std::pow(max / min, std::clamp(std::uniform_real_distribution(-0.25, 1.25)(random_), 0.0, 1.0));
}

Status Ordeal::stream(unsigned int frames, const Loop::Script &script)
{
	for (unsigned int i = 0; i < frames; i++, frames_++)
		PARCAM_TRY(loop_.deliver(script));
	return {};
}

/* Some settings are held long enough for a rhythm to form. */
Status Ordeal::jumpManually()
{
	namespace controls = libcamera::controls;
	const sensor::Laws &laws = *loop_.mode().laws;

	const double microseconds = between(toMicroseconds(laws.exposure(laws.shutterRange().min)),
					    toMicroseconds(laws.exposure(laws.shutterRange().max)));
	const double gain = between(laws.gain(laws.gainRange().min), laws.gain(laws.gainRange().max));

	return stream(random_() % 3 ? 1 : 7, [&](libcamera::ControlList &list) {
		list.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
		list.set(controls::AnalogueGainMode, controls::AnalogueGainModeManual);
		list.set(controls::ExposureTime, static_cast<int32_t>(microseconds));
		list.set(controls::AnalogueGain, static_cast<float>(gain));
	});
}

Status Ordeal::run()
{
	constexpr unsigned int kFramesAStep = 12;
	constexpr unsigned int kJumps = 10;

	for (double lux : { kDarkest, kBrightest, kDarkest, between(kDarkest, kBrightest) }) {
		loop_.simulator().setLight({ .lux = lux });
		PARCAM_TRY(stream(kFramesAStep));
	}

	for (unsigned int i = 0; i < kJumps; i++)
		PARCAM_TRY(jumpManually());

	return stream(kFramesAStep, [](libcamera::ControlList &list) {
		list.set(libcamera::controls::ExposureTimeMode, libcamera::controls::ExposureTimeModeAuto);
		list.set(libcamera::controls::AnalogueGainMode, libcamera::controls::AnalogueGainModeAuto);
	});
}

} /* namespace */

bool reportHealth(std::span<const std::string_view> sensors, std::span<const std::string> scenes, unsigned int seeds)
{
	const size_t runs = sensors.size() * seeds;
	std::atomic<unsigned int> frames = 0;
	std::atomic<unsigned int> resets = 0;

	inParallel(runs, [&](size_t i) {
		const std::string_view sensor = sensors[i / seeds];
		const unsigned int seed = i % seeds + 1;
		const std::string &scene = scenes[(seed - 1) % scenes.size()];

		Ordeal ordeal(sensor, scene, seed);
		if (const Status status = ordeal.run(); !status) {
			fmt::print("{}, {}, seed {}: reset after {} frames: {}\n", sensor, scene, seed,
				   ordeal.frames(), status.error().message);
			resets++;
		}
		frames += ordeal.frames();
	});

	fmt::print("healthy chips: {} resets in {} runs of {} frames in all  {}\n", resets.load(), runs, frames.load(),
		   resets ? "MISSED" : "met");
	return !resets;
}

} /* namespace parcam::bench */
