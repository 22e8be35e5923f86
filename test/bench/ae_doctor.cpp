/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chips that are not as assumed, after parcam doctor --write */

#include "ae_doctor.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <stdlib.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "apps/doctor/board_file.h"
#include "apps/doctor/doctor.h"

#include "ae_cases.h"

namespace parcam::bench {

namespace {

/* By their dotted keys. */
using OptionValues = std::map<std::string, std::string>;

void flatten(const yaml::Node &mapping, const std::string &prefix, OptionValues &values)
{
	for (const auto &[key, value] : mapping.entries()) {
		if (value.isMapping())
			flatten(value, prefix + key + ".", values);
		else
			values[prefix + key] = value.text();
	}
}

/* Counts and names must be exact. */
bool sameValue(const std::string &key, const std::string &measured, const std::string &truth)
{
	static const std::map<std::string, double> tolerances{
		{ "gain_scale", 0.01 },
		{ "zero_offset_volts", 0.004 },
		{ "full_scale_volts", 0.01 },
		{ "row_overhead", 1.0 },
		/* A step of SROWEXP is 36 clocks. */
		{ "sub_row_overhead", 18.0 },
	};

	const auto tolerance = tolerances.find(key);
	if (tolerance == tolerances.end())
		return lowercase(measured) == lowercase(truth);
	return std::abs(parseNumber(measured).value() - parseNumber(truth).value()) <= tolerance->second;
}

bool isLarge(const Response &step)
{
	return !step.stepEv || std::abs(step.stepEv) > 2;
}

class Patient
{
public:
	Patient(std::string_view name, const std::string &scene, unsigned int seed, const std::filesystem::path &folder)
		: sensor(name), scene_(scene), seed_(seed), folder_(folder)
	{
	}

	void treat();
	bool settlesInTime() const;
	void print(bool verbose) const;

	std::string_view sensor;
	unsigned int values = 0;
	std::vector<std::string> mistakes;
	/* The frames by which the chip answers later than one that is as assumed. */
	unsigned int extraDelay = 0;
	std::vector<Response> steps;
	double manualError = 0.0;

private:
	std::string chip() const { return fmt::format("assumptions: random, seed: {}", seed_); }
	std::string path(std::string_view name) const { return folder_ / fmt::format("{}-{}-{}", sensor, seed_, name); }

	std::string runDoctor(const std::string &scene, const std::string &options, bool red);
	bool compare(const std::string &options, bool red);
	void checkProtocol(const std::string &options);

	std::string scene_;
	unsigned int seed_;
	std::filesystem::path folder_;
	std::string log_;
};

/* Returns the options of the board file that it writes, in YAML's flow style. */
std::string Patient::runDoctor(const std::string &scene, const std::string &options, bool red)
{
	constexpr std::array kReceivers{ "generic", "unicam", "cfe", "sun6i" };

	const std::string file = path("board.yaml");
	const std::string simulate = fmt::format("pace: free, {}, {}, receiver: {}, truth: '{}'", chip(),
						 sceneKey(scene), kReceivers[seed_ / 2 % kReceivers.size()],
						 path("truth.yaml"));
	const std::string text =
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, options: {{ {} }}, "
			    "simulate: {{ {} }} }}] }}",
			    sensor, options, simulate);
	board::Board board = *require(board::assemble(*require(yaml::Document::parse(text, file))));

	const doctor::DoctorOptions how{ .mode = "", .red = red, .mends = true, .evidenceFolder = "" };
	const doctor::Diagnosis diagnosis =
		*require(doctor::examine(board.front(), how, [&](const std::string &line) { log_ += line + '\n'; }));
	if (diagnosis.failures)
		mistakes.emplace_back("a check failed");

	const std::string after = *require(doctor::withOptions(text, file, file, { { "a", diagnosis.options } }));
	const std::string mapping =
		require(yaml::Document::parse(after, file))->root()["cameras"].items()[0]["options"].dump();
	return mapping.substr(1, mapping.size() - 2);
}

/* Returns whether red and blue have changed places, which only --red can prevent. */
bool Patient::compare(const std::string &options, bool red)
{
	OptionValues truth;
	OptionValues measured;
	flatten(require(yaml::Document::load(path("truth.yaml")))->root()["options"], "", truth);
	flatten(require(yaml::Document::parse("{" + options + "}", "the options"))->root(), "", measured);

	const auto order = measured.find("bayer_order");
	const bool swapped = !red && order != measured.end() && order->second != truth["bayer_order"];
	const bool restarts = sensor.starts_with("adcs") && !measured.contains("live_writes");

	values = 0;
	for (auto [key, expected] : truth) {
		/* A chip that is restarted for each change shows no delay. */
		if (restarts && key.ends_with("_delay"))
			continue;
		if (swapped && (key == "bayer_order" || key == "flipped_bayer_order"))
			std::ranges::reverse(expected);

		values++;
		if (!measured.contains(key))
			mistakes.push_back(fmt::format("{} was not measured", key));
		else if (!sameValue(key, measured[key], expected))
			mistakes.push_back(fmt::format("{} is {}, not {}", key, expected, measured[key]));
	}

	const auto frames = [&](const std::string &key) { return truth.contains(key) ? std::stoi(truth[key]) : 0; };
	if (sensor == "vvl1070")
		extraDelay = std::max(frames("header_delay"), 1) - 1;
	else if (!sensor.starts_with("adcs"))
		extraDelay = std::max({ frames("shutter_delay"), frames("gain_delay"), 1 }) - 1;
	return swapped;
}

/* A value within its tolerance could still break a rule of the chip's, in the shortest exposure or a whole row. */
void Patient::checkProtocol(const std::string &options)
{
	constexpr unsigned int kFrames = 6;

	Loop loop(Contender::Parcam, sensor, chip(), options);
	for (const Duration exposure : { Duration(1us), loop.mode().lineDuration }) {
		for (unsigned int i = 0; i < kFrames; i++) {
			loop.next(false, [&](libcamera::ControlList &list) {
				namespace controls = libcamera::controls;
				list.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
				list.set(controls::ExposureTime, static_cast<int32_t>(std::lround(exposure / 1us)));
			});
		}
	}

	std::ranges::copy(loop.simulator().violations(), std::back_inserter(mistakes));
}

void Patient::treat()
{
	constexpr unsigned int kRequests = 60;

	/* Some values act only in these ways of driving a chip. */
	std::string way;
	if (sensor == "vvl1070")
		way = "gain: usr";
	else if (sensor.starts_with("adcs") && seed_ % 2)
		way = "live_writes: true";

	std::string options = runDoctor(scene_, way, false);
	if (compare(options, false)) {
		options = runDoctor(folder_ / "red.ppm", options, true);
		compare(options, true);
	}
	checkProtocol(options);
	manualError = bench::manualError(sensor, kRequests, { chip(), options });

	/* The settling targets are for the usual way, and the first option is the other's. */
	if (!way.empty())
		options.erase(0, options.find(',') + 1);
	steps = stepResponses(Contender::Parcam, sensor, scene_, { chip(), options });
}

bool Patient::settlesInTime() const
{
	const bool slow = sensor.starts_with("adcs") || sensor == "vvl1070";

	/* No algorithm sees a correction before the chip shows it. A large step takes two. */
	return std::ranges::all_of(steps, [&](const Response &step) {
		return step.settled - step.allowance() <=
		       (isLarge(step) ? (slow ? 12 : 8) + 2 * extraDelay : (slow ? 6 : 4) + extraDelay);
	});
}

void Patient::print(bool verbose) const
{
	if (!verbose && mistakes.empty() && settlesInTime())
		return;

	fmt::print("{} seed {}, {}: manual {:.2f}%, {} frames late\n{}", sensor, seed_,
		   std::filesystem::path(scene_).filename().string(), 100 * manualError, extraDelay, log_);
	for (const Response &step : steps) {
		fmt::print("  {:+} EV: settled {}:", step.stepEv, step.settled);
		for (double level : step.levels)
			fmt::print(" {:.2f}", level);
		fmt::print("\n");
	}
	for (const std::string &mistake : mistakes)
		fmt::print("  WRONG {}\n", mistake);
}

bool reportPatients(std::string_view sensor, std::span<const Patient> patients)
{
	/* For steps of up to 2 EV and the rest: on chips that answer as soon as assumed, and on later ones. */
	std::array<std::array<unsigned int, 2>, 2> settled{};
	size_t values = 0, mistakes = 0;
	double overshoot = 0.0, ripple = 0.0, manual = 0.0;
	bool inTime = true;

	for (const Patient &patient : patients) {
		values += patient.values;
		mistakes += patient.mistakes.size();
		manual = std::max(manual, patient.manualError);
		inTime &= patient.settlesInTime();

		for (const Response &step : patient.steps) {
			unsigned int &worst = settled[patient.extraDelay > 0][isLarge(step)];
			worst = std::max(worst, step.settled - step.allowance());
			overshoot = std::max(overshoot, step.overshoot);
			ripple = std::max(ripple, step.ripple);
		}
	}

	const bool met = !mistakes && inTime && overshoot < 0.05 && ripple < 0.01 && manual < 0.02;
	fmt::print("{:<9} {:>6} {:>6} {:>7} {:>6} {:>7} {:>6} {:>9.1f}% {:>6.2f}% {:>6.2f}%  {}\n",
		   sensor, values, mistakes, settled[0][0], settled[0][1], settled[1][0], settled[1][1],
		   100 * overshoot, 100 * ripple, 100 * manual, met ? "met" : "MISSED");
	return met;
}

} /* namespace */

bool reportDoctoredChips(std::span<const std::string_view> sensors, std::span<const std::string> scenes,
			 unsigned int seeds, bool verbose)
{
	std::string folder = std::filesystem::temp_directory_path() / "bench-ae-XXXXXX";
	if (!mkdtemp(folder.data()))
		(void)require(Status(error(errno, "{}: cannot be made; set TMPDIR", folder)));
	(void)require(writeFile(folder + "/red.ppm", "P6 1 1 255\n\xc8\x28\x28"));

	std::vector<Patient> patients;
	for (std::string_view sensor : sensors) {
		for (unsigned int seed = 1; seed <= seeds; seed++)
			patients.emplace_back(sensor, scenes[seed % scenes.size()], seed, folder);
	}

	inParallel(patients.size(), [&](size_t i) { patients[i].treat(); });
	std::filesystem::remove_all(folder);
	for (const Patient &patient : patients)
		patient.print(verbose);

	fmt::print("After doctor --write on {} random chips of each sensor. All are the worst case.\n"
		   "Where the light falls, a step may take one frame more.\n"
		   "          -- options --  - delay as assumed, or later -\n"
		   "sensor     drawn  wrong  1-2 EV   more  1-2 EV   more  overshoot  ripple  manual\n",
		   seeds);

	bool met = true;
	for (size_t i = 0; i < sensors.size(); i++)
		met &= reportPatients(sensors[i], std::span(patients).subspan(i * seeds, seeds));
	return met;
}

} /* namespace parcam::bench */
