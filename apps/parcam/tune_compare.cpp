/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune compare: a clip or a camera through several tunings */

#include <stdlib.h>

#include "parcam/base/text.h"

#include "apps/compare/comparer.h"

#include "options.h"
#include "terminal.h"

namespace parcam::command {

namespace {

struct CompareOptions {
	bool namesCamera() const { return camera.board.given() || !camera.id.empty(); }

	/* The clip, unless a camera is named, and then the tunings. */
	std::vector<std::string> files;
	CameraChoice camera;
	image::RawHints hints;
	std::optional<double> blackLevel;
	std::vector<double> crop;
	compare::Job job;
};

bool isYamlName(const std::string &path)
{
	return lowercase(path).ends_with(".yaml") || lowercase(path).ends_with(".yml");
}

Status checkCompareOptions(const CompareOptions &options)
{
	if (options.job.report.empty() && options.job.csv.empty())
		return error(EINVAL, "compare has nothing to write; give --report FILE.html, --csv FILE or both");
	for (const std::string &output : { options.job.report, options.job.csv }) {
		if (isYamlName(output))
			return error(EINVAL, "{}: is a tuning's or a board's name; end an output's with .html or .csv",
				     output);
	}

	if (!options.crop.empty() && options.crop.size() != 2)
		return error(EINVAL, "--crop needs two numbers; expected X,Y, such as 320,240");
	if (!options.namesCamera() && (options.files.empty() || isYamlName(options.files[0])))
		return error(EINVAL, "compare needs frames; give a clip before the tunings, or a camera with --sim, "
				     "--board or --camera");

	const image::RawHints &hints = options.hints;
	const bool describesClip = !hints.format.empty() || !hints.size.empty() || hints.stride || options.blackLevel;
	if (options.namesCamera() && describesClip)
		return error(EINVAL, "--format, --size, --stride and --black-level describe a clip; leave them out for "
				     "a camera");
	return {};
}

Status compareTunings(const CompareOptions &options)
{
	PARCAM_TRY(checkCompareOptions(options));
	/* For each tuning again, a camera would announce itself, and a clip would repeat its warnings. */
	setenv("LIBCAMERA_LOG_LEVELS", options.namesCamera() ? "Parcam:WARN" : "Parcam:ERROR", 0);

	compare::Job job = options.job;
	job.tunings = options.files;
	if (!options.crop.empty())
		job.cropCentre = { options.crop[0], options.crop[1] };

	if (options.namesCamera()) {
		job.makeCamera = [&]() -> Result<board::Camera> {
			Result<board::Board> cameras = options.camera.load(CameraChoice::Count::One);
			PARCAM_TRY(cameras);
			return std::move(cameras->front());
		};
	} else {
		job.clip = job.tunings.front();
		job.tunings.erase(job.tunings.begin());
		job.makeCamera = [&] { return board::replayed(job.clip, options.hints, options.blackLevel); };
	}

	PARCAM_TRY(withEnoughMemory(job.clip.empty() ? "tune compare" : job.clip, [&] {
		ProgressLine line;
		return compare::run(job, catchInterrupts(),
				    [&](const std::string &place) { line.show("Comparing " + place); });
	}));

	for (const std::string &output : { job.report, job.csv }) {
		if (!output.empty())
			fmt::print("Wrote {}\n", output);
	}
	return {};
}

} /* namespace */

void addTuneCompare(CLI::App &tune, Action &action)
{
	const auto options = std::make_shared<CompareOptions>();
	CLI::App *command = tune.add_subcommand("compare", "Run a clip or a camera through several tunings");

	command->add_option("FILES", options->files,
			    "CLIP TUNING...: a raw file or a folder of them, then the tunings. A camera takes the "
			    "clip's place. With no tuning, the camera's own is used")
		->type_name("");
	command->add_option("--report", options->job.report, "A page of pictures, plots and the keys that differ")
		->type_name("FILE.html");
	command->add_option("--csv", options->job.csv, "The plots' numbers, a row for each tuning and frame")
		->type_name("FILE");
	options->camera.addTo(*command, "The camera to run in place of a clip");
	command->add_option("--frames", options->job.frames,
			    fmt::format("For each tuning. Default: the clip's length, or {} of a camera",
					compare::kDefaultLiveFrames))
		->check(numberFrom(1, 1e9))
		->type_name("N");
	command->add_option("--set", options->job.controls, "A control for all frames, such as ExposureValue=1")
		->allow_extra_args(false)
		->type_name("NAME=VALUE");
	command->add_option("--crop", options->crop, "The full-size crop's centre. Default: where most detail is")
		->check(numberFrom(0, 65535))
		->delimiter(',')
		->allow_extra_args(false)
		->type_name("X,Y");

	addRawOptions(*command, options->hints);
	command->remove_option(command->get_option("--frame"));
	command->add_option("--black-level", options->blackLevel, "Of a clip, in raw codes")
		->check(numberFrom(0, 65535))
		->type_name("LEVEL");

	command->footer("Examples:\n"
			"  parcam tune compare clip old.yaml new.yaml --report compare.html\n"
			"  parcam tune compare --sim -c sim/lz0p3816 old.yaml new.yaml --report compare.html\n"
			"  parcam tune compare --board board.yaml --frames 300 --report ae.html --csv ae.csv");
	command->callback([&action, options] { action = [options] { return compareTunings(*options); }; });
}

} /* namespace parcam::command */
