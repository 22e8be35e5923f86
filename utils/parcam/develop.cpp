/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam develop: a raw file to a picture */

#include <filesystem>

#include "commands.h"
#include "developer.h"

namespace parcam::command {

namespace {

struct DevelopOptions {
	std::string input;
	std::string output;
	image::RawHints hints;
	std::string tuning;
	std::string only;
	double blackLevel = -1.0;
	double exposureValue = 0.0;
};

Result<image::Image> render(const image::RawImage &raw, const DevelopOptions &options)
{
	if (!options.only.empty())
		return demosaic(raw);

	const Result<yaml::Document> tuning =
		yaml::Document::load(options.tuning.empty() ? defaultTuningFile(raw) : options.tuning);
	PARCAM_TRY(tuning);
	return develop(raw, *tuning, options.exposureValue);
}

Status run(const DevelopOptions &options)
{
	PARCAM_TRY(image::formatOf(options.output));
	if (std::error_code ignored; std::filesystem::equivalent(options.input, options.output, ignored))
		return error(EINVAL, "{}: is the input too; give the output another name", options.output);

	Result<image::RawImage> raw = image::loadRaw(options.input, options.hints);
	PARCAM_TRY(raw);

	if (options.blackLevel > raw->format.maxValue() / 2.0)
		return error(EINVAL, "--black-level {} is not allowed; expected 0 to {} at {} bits", options.blackLevel,
			     raw->format.maxValue() / 2, raw->format.bitDepth);
	if (options.blackLevel >= 0.0)
		raw->blackLevel = options.blackLevel;

	const Result<image::Image> picture = render(*raw, options);
	PARCAM_TRY(picture);
	return image::save(*picture, options.output);
}

} /* namespace */

void addDevelop(CLI::App &app, Action &action)
{
	const auto options = std::make_shared<DevelopOptions>();
	CLI::App *command =
		app.add_subcommand("develop", "Make a picture of a raw file with the camera's own ISP and algorithms");

	command->add_option("IN", options->input, "A DNG, or raw samples with no header")->required()->type_name("");
	command->add_option("-o,--output", options->output, "The picture: .png, .jpg or .ppm")
		->required()
		->type_name("OUT");
	command->add_option("--format", options->hints.format, "Of a file with no header: SGRBG8, SRGGB12, R10 ...")
		->type_name("FORMAT");
	command->add_option("--size", options->hints.size, "Of a file with no header")->type_name("WxH");
	command->add_option("--tuning", options->tuning,
			    "Default: that of the sensor that a DNG names, or a generic one")
		->type_name("FILE");
	command->add_option("--black-level", options->blackLevel,
			    "In raw codes. Default: the DNG's, the tuning's, or the darkest area's")
		->check(CLI::Range(0.0, 65535.0).description(""))
		->type_name("LEVEL");
	command->add_option("--ev", options->exposureValue, "Exposure compensation, in stops")
		->check(CLI::Range(-8.0, 8.0).description(""))
		->type_name("STOPS");
	command->add_option("--only", options->only, "Run this stage alone, and leave the levels untouched")
		->check(CLI::IsMember({ "demosaic" }).description(""))
		->type_name("demosaic");
	command->footer("Samples above 8 bits take two bytes, low byte first. A name such as\n"
			"wall_640x480_8bit_GRBG.raw stands in for --format and --size. Examples:\n"
			"  parcam develop frame.dng -o frame.png\n"
			"  parcam develop frame.bin --format SGRBG8 --size 640x480 -o frame.jpg");
	command->callback([&action, options] { action = [options] { return run(*options); }; });
}

} /* namespace parcam::command */
