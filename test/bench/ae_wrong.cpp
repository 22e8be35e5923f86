/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AE on chips whose delays and gain law are not as assumed, and on right ones in restless light */

#include "ae_wrong.h"

#include <numeric>
#include <random>

#include "ae_cases.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kFramesToLog = 150;
/* A start and two steps share those frames. */
constexpr unsigned int kFramesPerLight = 50;
constexpr unsigned int kFramesToSteady = 30;
constexpr double kSteadyLevel = 0.03;

struct WrongChipRun {
	std::string_view sensor;
	std::string scene;
	unsigned int seed = 0;

	/* The first frame after the start or a step from which the picture stays near its final level. */
	unsigned int steadyFrom = 0;
	/* Whether a control with a wrong delay moved, and the frame by which the true delays were logged. */
	bool due = false;
	std::optional<unsigned int> loggedAt{};
	unsigned int wrongLogs = 0;
	std::string story{};
};

class RandomSource
{
public:
	explicit RandomSource(unsigned int seed)
		: engine_(seed)
	{
	}

	/* Unlike the library's distributions, the same everywhere. */
	int from(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
	int sign() { return from(0, 1) ? 1 : -1; }

private:
	std::mt19937 engine_;
};

/* The Agilent parts have delays only with live writes, and the VVL1070 a gain only with a DAC. */
std::string setUpOf(const WrongChipRun &run)
{
	if (run.sensor == "imx322")
		return "modes: 720p30-12";
	if (run.sensor.starts_with("adcs"))
		return run.seed % 4 ? "live_writes: true" : "";
	return run.sensor == "vvl1070" && run.seed % 2 ? "gain: usr" : "";
}

unsigned int steadyFrom(const std::vector<double> &levels)
{
	constexpr int kLast = 6;
	const double final = std::accumulate(levels.end() - kLast, levels.end(), 0.0) / kLast;

	unsigned int first = 1;
	for (size_t i = 0; i < levels.size(); i++) {
		if (std::abs(levels[i] / final - 1.0) > kSteadyLevel)
			first = i + 2;
	}
	return first;
}

void runWrongChip(WrongChipRun &run)
{
	RandomSource dice(run.seed);
	int shutterError = 0;
	int gainError = 0;
	while (!shutterError && !gainError) {
		shutterError = dice.from(-1, 2);
		gainError = dice.from(0, 2);
	}

	/* From 37 to 19200 lux, as for the chips that are right. */
	const auto lightOf = [](int stops) { return 37.5 * std::exp2(stops); };
	int stops = dice.from(0, 9);

	run.story = fmt::format("extra_shutter_delay: {}, extra_gain_delay: {}, gain_error: {}, lux: {}, seed: {}{}",
				shutterError, gainError, 0.25 * dice.sign(), lightOf(stops), run.seed,
				dice.from(0, 1) ? ", knee: 0.6" : "");
	Loop loop(Contender::Parcam, run.sensor, sceneKey(run.scene) + ", " + run.story, setUpOf(run));

	const sensor::Properties &chip = loop.properties();
	const sensor::Delays assumed{ chip.gainDelay.frames, chip.shutterDelay.frames };
	const sensor::Delays truth{ assumed.gain + (chip.gainDelay.key.empty() ? 0 : gainError),
				    assumed.shutter + (chip.shutterDelay.key.empty() ? 0 : shutterError) };

	/* The true delay of each control that has moved, and the assumed one of any other. */
	sensor::Delays owed = assumed;
	std::optional<sim::FrameTruth> last;
	std::optional<sensor::Delays> logged;

	for (unsigned int count = 0; count < kFramesToLog;) {
		std::vector<double> levels;
		for (unsigned int i = 0; i < kFramesPerLight; i++, count++) {
			const Measurement frame = loop.next(true);
			if (frame.truth.light.lux == lightOf(stops))
				levels.push_back(frame.picture);

			const auto moved = [](double ratio) { return std::abs(ratio - 1.0) > 0.05; };
			if (last && moved(frame.truth.exposure / last->exposure))
				owed.shutter = truth.shutter;
			if (last && moved(frame.truth.gain / last->gain))
				owed.gain = truth.gain;
			last = frame.truth;

			if (std::exchange(logged, loop.announcedDelays()) == logged)
				continue;
			run.loggedAt = count + 1;
			run.wrongLogs += (logged->gain != truth.gain && logged->gain != assumed.gain) ||
					 (logged->shutter != truth.shutter && logged->shutter != assumed.shutter);
		}

		run.steadyFrom = std::max(run.steadyFrom, steadyFrom(levels));
		run.story += fmt::format("\n  {} lux, steady from {}:", lightOf(stops), steadyFrom(levels));
		for (double level : levels)
			run.story += fmt::format(" {:.2f}", level / levels.back());

		for (const int before = stops; stops == before;)
			stops = std::clamp(before + dice.from(-6, 6), 0, 9);
		loop.simulator().setLight({ .lux = lightOf(stops) });
	}

	run.due = owed != assumed;
	if (!logged || (owed.gain != assumed.gain && logged->gain != truth.gain) ||
	    (owed.shutter != assumed.shutter && logged->shutter != truth.shutter))
		run.loggedAt.reset();
}

/* Light that steps by whole stops at about AE's own pace is the likeliest to look like a late control. */
std::string restlessLight(RandomSource &dice, bool ramps)
{
	std::string steps;
	int stops = 3;
	for (unsigned int frame = dice.from(1, 8); frame < kFramesToLog; frame += dice.from(1, ramps ? 30 : 5)) {
		stops = std::clamp(stops + dice.sign() * dice.from(1, 2), 0, 6);
		steps += fmt::format("{{ frame: {}, lux: {}, ramp: {} }}, ", frame, 37.5 * std::exp2(stops), ramps);
	}
	return fmt::format("lux: 300, light: [{}]", steps);
}

void runRightChip(WrongChipRun &run)
{
	RandomSource dice(run.seed);
	const std::string lights[] = {
		restlessLight(dice, false),
		fmt::format("motion: {}, {}", dice.from(2, 30), restlessLight(dice, true)),
		fmt::format("flicker: {{ hz: {}, depth: 0.5 }}, {}", dice.from(0, 1) ? 100 : 120,
			    restlessLight(dice, dice.from(0, 1))),
	};

	for (const std::string &light : lights) {
		Loop loop(Contender::Parcam, run.sensor,
			  fmt::format("{}, seed: {}, {}", sceneKey(run.scene), run.seed, light), setUpOf(run));
		for (unsigned int i = 0; i < kFramesToLog; i++)
			loop.next();

		if (loop.announcedDelays()) {
			run.wrongLogs++;
			run.story += "\n  logged for a right chip with " + light;
		}
	}
}

} /* namespace */

bool reportWrongChips(std::span<const std::string_view> sensors, std::span<const std::string> scenes,
		      unsigned int seeds, bool verbose)
{
	std::vector<WrongChipRun> runs;
	for (std::string_view sensor : sensors) {
		for (unsigned int seed = 1; seed <= seeds; seed++)
			runs.push_back({ sensor, scenes[seed % scenes.size()], seed });
	}

	inParallel(runs.size(), [&](size_t i) {
		runWrongChip(runs[i]);
		runRightChip(runs[i]);
	});

	fmt::print("Delays off by up to two frames and the gain law by 25%, {} seeds. Frames are the worst case.\n"
		   "sensor    steady from  delays logged  by frame  wrongly logged\n",
		   seeds);

	bool allMet = true;
	for (std::string_view sensor : sensors) {
		unsigned int steady = 0, due = 0, logged = 0, latest = 0, wrong = 0;
		for (const WrongChipRun &run : runs) {
			if (run.sensor != sensor)
				continue;

			steady = std::max(steady, run.steadyFrom);
			due += run.due;
			logged += run.due && run.loggedAt;
			latest = std::max(latest, run.loggedAt.value_or(0));
			wrong += run.wrongLogs;

			if (verbose || run.steadyFrom > kFramesToSteady || (run.due && !run.loggedAt) || run.wrongLogs)
				fmt::print("{}, logged at {}: {}\n", sensor, run.loggedAt.value_or(0), run.story);
		}

		const bool met = steady <= kFramesToSteady && logged == due && !wrong;
		fmt::print("{:<9} {:>11} {:>11}/{:<2} {:>9} {:>15}  {}\n", sensor, steady, logged, due, latest, wrong,
			   met ? "met" : "MISSED");
		allMet &= met;
	}

	return allMet;
}

} /* namespace parcam::bench */
