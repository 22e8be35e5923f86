/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exposure control beside libipa's AgcMeanLuminance */

#include <algorithm>
#include <filesystem>

#include <fmt/ranges.h>

#include <libcamera/logging.h>

#include "parcam/base/file.h"
#include "parcam/sim/simulator.h"

#include "ae_cases.h"
#include "ae_doctor.h"
#include "ae_health.h"
#include "ae_light.h"
#include "ae_white.h"
#include "ae_wrong.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kManualRequests = 1000;

struct Run {
	std::string_view sensor;
	std::string scene;
	bool flickerOnly = false;
	std::vector<Response> ours{};
	std::vector<Response> peer{};
	std::vector<FlickerRun> flicker{};
	unsigned int falseDetections = 0;
	double manualError = 0.0;
};

/* The worst of each case, for one sensor. */
struct Summary {
	/* Of the raw level, for rises and falls of up to 2 EV, for larger ones, and for cold starts. */
	std::array<unsigned int, 5> settled{};
	std::vector<double> ours;
	std::vector<double> peer;
	double overshoot = 0.0;
	double ripple = 0.0;
	unsigned int flickerRuns = 0;
	unsigned int found = 0;
	double banding = 0.0;
	unsigned int falseDetections = 0;
	double manualError = 0.0;

	void add(const Run &run);
};

void Summary::add(const Run &run)
{
	for (const Response &response : run.ours) {
		const size_t column = (std::abs(response.stepEv) > 2 ? 2 : 0) + response.allowance();
		unsigned int &worst = response.stepEv ? settled[column] : settled.back();
		worst = std::max(worst, response.settled);
		overshoot = std::max(overshoot, response.overshoot);
		ripple = std::max(ripple, response.ripple);
		ours.push_back(response.pictureSettled);
	}

	for (const Response &response : run.peer)
		peer.push_back(response.pictureSettled);

	for (const FlickerRun &flicker : run.flicker) {
		flickerRuns++;
		found += flicker.found;
		banding = std::max(banding, flicker.banding.value_or(0.0));
	}

	falseDetections += run.falseDetections;
	manualError = std::max(manualError, run.manualError);
}

double median(std::vector<double> values)
{
	std::ranges::sort(values);
	return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/* The folder's pictures, or those of its kodak folder; the built-in chart without one. */
std::vector<std::string> findScenes(const std::filesystem::path &folder)
{
	if (folder.empty())
		return { "chart" };

	std::vector<std::string> scenes;
	std::error_code ignored;
	const std::filesystem::path kodak = folder / "kodak";
	for (const auto &entry :
	     std::filesystem::directory_iterator(is_directory(kodak, ignored) ? kodak : folder, ignored)) {
		const std::filesystem::path extension = entry.path().extension();
		if (extension == ".png" || extension == ".jpg" || extension == ".ppm")
			scenes.push_back(absolute(entry.path()));
	}

	if (scenes.empty())
		(void)require(Status(error(ENOENT, "{}: no PNG, JPEG or PPM pictures; give a folder of photographs",
					   folder.string())));
	std::ranges::sort(scenes);
	return scenes;
}

/* Banding depends on the line that the shutter lands on, so it takes every photograph that there is. */
std::vector<std::string> furtherScenes(const std::filesystem::path &folder)
{
	std::error_code ignored;
	if (folder.empty() || !is_directory(folder / "vivid", ignored))
		return {};
	return findScenes(folder / "vivid");
}

void execute(Run &run)
{
	if (run.flickerOnly) {
		run.flicker = flickerRuns(run.sensor, run.scene);
		return;
	}

	run.falseDetections = falseDetections(run.sensor, run.scene);

	/* The stripes are there only to mislead the flicker detector. */
	if (run.scene == "stripes") {
		run.manualError = manualError(run.sensor, kManualRequests);
		return;
	}

	run.ours = stepResponses(Contender::Parcam, run.sensor, run.scene);
	run.peer = stepResponses(Contender::Libipa, run.sensor, run.scene);
	run.flicker = flickerRuns(run.sensor, run.scene);
}

/* Prints the sensor's row, and returns whether it meets the targets. */
bool report(std::string_view sensor, const Summary &summary)
{
	const bool slow = sensor.starts_with("adcs") || sensor == "vvl1070";
	const auto [smallRise, smallFall, rise, fall, cold] = summary.settled;
	const bool met = std::max(smallRise, smallFall - 1) <= (slow ? 6 : 4) &&
			 std::max({ rise, fall - 1, cold }) <= (slow ? 12 : 8) &&
			 summary.overshoot < 0.05 && summary.ripple < 0.01 && summary.banding < 0.01 &&
			 !summary.falseDetections && summary.manualError < 0.02;

	fmt::print(
		"{:<9} {:>6} {:>6} {:>5} {:>7} {:>5} {:>9.1f}% {:>6.2f}% {:>5}/{:<3} {:>7.2f}% {:>6} {:>6.2f}%  {}\n",
		sensor, fmt::format("{}/{}", smallRise, smallFall), fmt::format("{}/{}", rise, fall), cold,
		median(summary.ours), median(summary.peer), 100 * summary.overshoot, 100 * summary.ripple,
		summary.found, summary.flickerRuns, 100 * summary.banding, summary.falseDetections,
		100 * summary.manualError, met ? "met" : "MISSED");
	return met;
}

/* Both contenders' pictures, in stops, through the steps of one run. */
std::string plot(const Run &run)
{
	constexpr unsigned int kFrames = 36;
	constexpr double kFrameWidth = 5.0;
	constexpr double kStopHeight = 22.0;
	constexpr double kZero = 110.0;

	std::string svg = "<!-- SPDX-License-Identifier: CC0-1.0 -->\n"
			  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 860 290' font-family='sans-serif' "
			  "font-size='12'>\n"
			  "<rect width='860' height='290' fill='white'/>\n";
	svg += fmt::format(
		"<text x='55' y='280'>The picture over its final level, by frame after the step ({}): "
		"<tspan fill='#0969da'>parcam</tspan>, <tspan fill='#bc4c00'>AgcMeanLuminance</tspan></text>\n",
		run.sensor);
	for (int stops = -6; stops <= 2; stops += 2)
		svg += fmt::format(
			"<path d='M50 {0}H850' stroke='#ddd'/><text x='45' y='{1}' text-anchor='end'>{2} EV</text>\n",
			kZero - stops * kStopHeight, kZero - stops * kStopHeight + 4, stops);

	double left = 55.0;
	for (size_t i = 0; i < run.ours.size(); i++) {
		const int stepEv = run.ours[i].stepEv;
		if (std::abs(stepEv) != 2 && std::abs(stepEv) != 6)
			continue;

		svg += fmt::format("<text x='{}' y='25' font-weight='bold'>Light {:+} EV</text>\n", left, stepEv);
		for (unsigned int frame = 0; frame < kFrames; frame += 10)
			svg += fmt::format("<text x='{}' y='258'>{}</text>", left + frame * kFrameWidth - 3, frame);

		for (const auto &[response, colour] :
		     { std::pair(&run.peer[i], "#bc4c00"), std::pair(&run.ours[i], "#0969da") }) {
			svg += fmt::format("\n<polyline fill='none' stroke-width='2' stroke='{}' points='", colour);
			for (size_t frame = 0; frame < std::min<size_t>(kFrames, response->pictures.size()); frame++)
				svg += fmt::format("{},{:.1f} ", left + static_cast<double>(frame) * kFrameWidth,
						   kZero - kStopHeight * std::log2(response->pictures[frame]));
			svg += "'/>\n";
		}
		left += (kFrames + 4) * kFrameWidth;
	}

	return svg + "</svg>\n";
}

void printSteps(const Run &run)
{
	for (const Response &response : run.ours) {
		fmt::print("{} {} {:+} EV: settled {}, overshoot {:.1f}%, ripple {:.2f}%:", run.sensor,
			   std::filesystem::path(run.scene).filename().string(), response.stepEv, response.settled,
			   100 * response.overshoot, 100 * response.ripple);
		fmt::print(" {:.2f}\n  picture {}: {:.2f}\n", fmt::join(response.levels, " "), response.pictureSettled,
			   fmt::join(response.pictures, " "));
	}

	for (const FlickerRun &flicker : run.flicker)
		fmt::print("{} {} flicker {}: found {}, banding {:.2f}%\n", run.sensor,
			   std::filesystem::path(run.scene).filename().string(), &flicker - run.flicker.data(),
			   flicker.found, 100 * flicker.banding.value_or(0.0));
}

struct BenchOptions {
	std::string scenes;
	std::string plot;
	/* The one table to measure, or empty for all. */
	std::string only;
	std::vector<std::string_view> sensors;
	unsigned int seed = 1;
	bool verbose = false;
};

int benchmark(const BenchOptions &options)
{
	std::vector<std::string> scenes = findScenes(options.scenes);
	const unsigned int seeds = options.scenes.empty() ? 2 : 20;
	const auto wanted = [&](std::string_view table) { return options.only.empty() || options.only == table; };

	bool met = true;
	if (wanted("wrong"))
		met &= reportWrongChips(options.sensors, scenes, seeds, options.verbose);
	if (wanted("doctor"))
		met &= reportDoctoredChips(options.sensors, scenes, seeds, options.verbose);
	if (wanted("right") || wanted("light"))
		met &= reportChangingLight(options.sensors, scenes, options.seed, options.verbose);
	if (wanted("white"))
		met &= reportWhiteBalance(options.sensors, options.scenes, options.seed);
	if (!wanted("right"))
		return met ? EXIT_SUCCESS : EXIT_FAILURE;

	scenes.emplace_back("stripes");

	std::vector<Run> runs;
	for (std::string_view sensor : options.sensors) {
		for (const std::string &scene : scenes)
			runs.push_back({ sensor, scene });
		for (const std::string &scene : furtherScenes(options.scenes))
			runs.push_back({ sensor, scene, true });
	}

	inParallel(runs.size(), [&](size_t i) { execute(runs[i]); });

	if (options.verbose)
		std::ranges::for_each(runs, printSteps);
	if (!options.plot.empty())
		(void)require(writeFile(options.plot, plot(runs.front())));

	fmt::print("{} scenes. Frames count the first in the new light as 1. All but the medians are the worst case.\n"
		   "          raw: rise/fall        picture: median                   ------ flicker ------\n"
		   "sensor    1-2 EV 4-6 EV  cold  parcam  peer  overshoot  ripple     found  banding  false  manual\n",
		   scenes.size() - 1);

	Summary all;
	for (std::string_view sensor : options.sensors) {
		Summary summary;
		for (const Run &run : runs) {
			if (run.sensor == sensor) {
				summary.add(run);
				all.add(run);
			}
		}
		met &= report(sensor, summary);
	}

	met &= reportHealth(options.sensors, findScenes(options.scenes), options.scenes.empty() ? 2 : 20);

	const double ratio = median(all.peer) / median(all.ours);
	const double found = static_cast<double>(all.found) / all.flickerRuns;
	fmt::print("flicker found in {:.1f}% of runs\nratio {:.2f}\n", 100 * found, ratio);
	return met && found >= 0.95 && ratio >= 3.0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

} /* namespace */

} /* namespace parcam::bench */

int main(int argc, char **argv)
{
	parcam::bench::BenchOptions options;

	for (const std::string_view argument : std::span(argv + 1, argv + argc)) {
		if (argument.starts_with("--plot=")) {
			options.plot = argument.substr(argument.find('=') + 1);
		} else if (argument.starts_with("--sensor=")) {
			options.sensors.push_back(argument.substr(argument.find('=') + 1));
		} else if (argument == "--only=right" || argument == "--only=light" || argument == "--only=wrong" ||
			   argument == "--only=doctor" || argument == "--only=white") {
			options.only = argument.substr(argument.find('=') + 1);
		} else if (argument.starts_with("--seed=")) {
			options.seed = std::strtoul(argument.substr(argument.find('=') + 1).begin(), nullptr, 10);
		} else if (argument == "--verbose") {
			options.verbose = true;
		} else if (!argument.starts_with('-')) {
			options.scenes = argument;
		} else {
			fmt::print(stderr,
				   "Usage: bench-ae [SCENES] [--sensor=NAME ...] "
				   "[--only=right|light|wrong|doctor|white] "
				   "[--seed=N] [--plot=FILE.svg] [--verbose]\n");
			return 2;
		}
	}

	if (options.sensors.empty())
		options.sensors = parcam::sim::Simulator::models();

	/* The peer warns that it has no tuning and no sensor helper. */
	if (!getenv("LIBCAMERA_LOG_LEVELS"))
		libcamera::logSetTarget(libcamera::LoggingTargetNone);
	return parcam::bench::benchmark(options);
}
