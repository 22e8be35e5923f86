/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam develop: a raw file to a picture */

#include <filesystem>

#include "parcam/base/text.h"

#include "apps/develop/developer.h"
#include "apps/tune/output.h"
#include "apps/tune/steps.h"
#include "ipa/provenance.h"
#include "ipa/tuning.h"

#include "console.h"
#include "options.h"

namespace parcam::command {

namespace {

struct DevelopOptions {
	bool toDng() const { return lowercase(output).ends_with(".dng"); }

	std::string input;
	std::string output;
	image::RawHints hints;
	std::string tuning;
	std::string only;
	std::optional<double> blackLevel;
	double exposureValue = 0.0;
	std::vector<double> gains;
	unsigned int depth = 8;
};

void warnAbout(const std::string &file, const std::string &warning)
{
	note("parcam: warning: {}: {}\n", file, warning);
}

void warnOfGuesses(const image::RawImage &raw, const yaml::Node &tuning, const DevelopOptions &options)
{
	const bool known = sensor::isKnown(raw.model);
	if (options.tuning.empty() && !known)
		warnAbout(options.input, "names none of parcam's sensors, so its colours come from a generic tuning; "
					 "--tuning gives the camera's own");

	const Size full = develop::fullPicture(raw.model, raw.format.size);
	if (const auto warning = ipa::otherSensorWarning(tuning, known ? raw.model : "", full))
		note("parcam: warning: {}\n", *warning);
}

template<typename Picture>
Result<Picture> makePicture(image::RawImage &raw, const DevelopOptions &options)
{
	if (!options.only.empty())
		return develop::demosaic<Picture>(raw);

	const Result<yaml::Document> tuning =
		ipa::loadTuning(options.tuning.empty() ? ipa::shippedTuningFile(raw.model) : options.tuning, raw.model);
	PARCAM_TRY(tuning);

	if (!raw.blackLevel && !tuning->root()["black_level"]["level"]) {
		raw.blackLevel = tune::estimateBlackLevel(raw);
		warnAbout(options.input,
			  fmt::format("black is guessed at {:.1f}; --black-level gives it", *raw.blackLevel));
	}

	develop::Adjustments adjustments{ options.exposureValue };
	if (!options.gains.empty())
		adjustments.gains = { options.gains[0], options.gains[1] };

	auto rendering = develop::render<Picture>(raw, *tuning, adjustments);
	PARCAM_TRY(rendering);
	warnOfGuesses(raw, tuning->root(), options);
	return std::move(rendering->picture);
}

template<typename Picture>
Status savePicture(image::RawImage &raw, const DevelopOptions &options)
{
	Result<Picture> picture = makePicture<Picture>(raw, options);
	PARCAM_TRY(picture);
	return image::save(image::upright(std::move(*picture), raw.orientation), options.output);
}

Status checkDevelopOptions(const DevelopOptions &options)
{
	if (!options.toDng() && !image::formatOf(options.output))
		return error(EINVAL, "{}: unknown picture format; end the name with .png, .jpg, .ppm or .dng",
			     options.output);
	if (std::error_code ignored; std::filesystem::equivalent(options.input, options.output, ignored))
		return error(EINVAL, "{}: is the input too; give the output another name", options.output);
	if (options.toDng() &&
	    !(options.tuning.empty() && options.only.empty() && options.gains.empty() && options.exposureValue == 0.0))
		return error(EINVAL, "{}: a DNG stays raw; leave out --tuning, --ev, --gains and --only",
			     options.output);
	if (options.depth == 16 && (options.toDng() || *image::formatOf(options.output) == image::FileFormat::Jpeg))
		return error(EINVAL, "{}: --depth 16 is for a .png or a .ppm", options.output);
	if (!options.gains.empty() && options.gains.size() != 2)
		return error(EINVAL, "--gains needs two numbers; expected RED,BLUE, such as 1.6,1.9");
	return tune::checkWritable(options.output);
}

Status developFile(const DevelopOptions &options)
{
	PARCAM_TRY(checkDevelopOptions(options));
	Result<image::RawImage> raw = image::loadRaw(options.input, options.hints);
	PARCAM_TRY(raw);
	for (const std::string &warning : raw->warnings)
		warnAbout(options.input, warning);

	if (options.blackLevel > raw->format.maxValue() / 2.0)
		return error(EINVAL, "--black-level {} is not allowed; expected 0 to {} at {} bits",
			     *options.blackLevel, raw->format.maxValue() / 2, raw->format.bitDepth);
	if (options.blackLevel)
		raw->blackLevel = options.blackLevel;

	if (options.toDng()) {
		if (!raw->blackLevel)
			warnAbout(options.output, "gets no black level; --black-level gives one");
		return image::saveDng(*raw, options.output);
	}

	return (options.depth == 16 ? savePicture<image::WideImage> : savePicture<image::Image>)(*raw, options);
}

} /* namespace */

void addDevelop(CLI::App &app, Action &action)
{
	const auto options = std::make_shared<DevelopOptions>();
	CLI::App *command =
		app.add_subcommand("develop", "Make a picture of a raw file with the camera's own ISP and algorithms");

	command->add_option("IN", options->input, "A DNG, or raw samples with no header")->required()->type_name("");
	command->add_option("-o,--output", options->output, "The picture: .png, .jpg or .ppm. A .dng stays raw")
		->required()
		->type_name("OUT");
	command->add_option("--depth", options->depth, "Bits a sample in a .png or a .ppm. Default: 8")
		->check(CLI::IsMember({ 8, 16 }).description(""))
		->type_name("8|16");
	addRawOptions(*command, options->hints);
	command->add_option("--tuning", options->tuning,
			    "Default: that of the sensor that a DNG names, or a generic one")
		->type_name("FILE");
	command->add_option("--black-level", options->blackLevel,
			    "In raw codes. Default: the DNG's, the tuning's, or an estimate")
		->check(numberFrom(0, 65535))
		->type_name("LEVEL");
	command->add_option("--ev", options->exposureValue, "Exposure compensation, in stops")
		->check(numberFrom(-8, 8))
		->type_name("STOPS");
	command->add_option("--gains", options->gains, "White balance by hand")
		->check(numberFrom(0.125, 8))
		->delimiter(',')
		->allow_extra_args(false)
		->type_name("RED,BLUE");
	command->add_option("--only", options->only, "Run this stage alone, and leave the levels untouched")
		->check(CLI::IsMember({ "demosaic" }).description(""))
		->type_name("demosaic");
	command->footer("Unpacked samples above 8 bits take two bytes, low byte first. A name such as\n"
			"wall_640x480_8bit_GRBG.raw stands in for --format and --size. Examples:\n"
			"  parcam develop frame.dng -o frame.png\n"
			"  parcam develop frame.bin --format SGRBG8 --size 640x480 -o frame.jpg\n"
			"  parcam develop frame.bin --format R10 --size 640x480 -o frame.dng");
	command->callback([&action, options] {
		action = [options] { return withEnoughMemory(options->input, [&] { return developFile(*options); }); };
	});
}

} /* namespace parcam::command */
