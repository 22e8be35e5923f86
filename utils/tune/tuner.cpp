/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From files of shots to a tuning file and its report */

#include "tuner.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "ipa/controller.h"
#include "utils/parcam/developer.h"

#include "report.h"
#include "steps.h"

namespace parcam::tune {

namespace {

namespace fs = std::filesystem;

constexpr Size kFinestGrid{ 33, 25 };

Status checkOutputs(const Job &job, const std::vector<Shot> &shots)
{
	const auto same = [](const std::string &a, const std::string &b) {
		std::error_code ignored;
		return fs::weakly_canonical(fs::absolute(a, ignored), ignored) ==
		       fs::weakly_canonical(fs::absolute(b, ignored), ignored);
	};

	for (const std::string &output : { job.output, job.report }) {
		if (output.empty())
			continue;

		std::error_code ignored;
		if (fs::is_directory(output, ignored) ||
		    !fs::is_directory(fs::absolute(output, ignored).parent_path(), ignored))
			return error(ENOENT, "{}: cannot be written; name a file in a folder that exists", output);
		if (std::ranges::any_of(shots, [&](const Shot &shot) { return same(shot.path, output); }))
			return error(EINVAL, "{}: is one of the shots; give the output another name", output);
	}

	if (!job.report.empty() && (same(job.report, job.output) || (!job.base.empty() && same(job.report, job.base))))
		return error(EINVAL, "{}: is a tuning file too; give the report another name", job.report);
	return {};
}

Result<Size> readGrid(const std::string &text)
{
	const Size grid = parseSize(text).value_or(Size());
	if (grid.width < 3 || grid.height < 3 || grid.width > kFinestGrid.width || grid.height > kFinestGrid.height)
		return error(EINVAL, "--grid '{}' is not allowed; expected 3x3 to {}x{}", text, kFinestGrid.width,
			     kFinestGrid.height);
	return grid;
}

Status setBlackLevel(double level, std::vector<Shot> &shots)
{
	const RawFormat format = shots[0].raw.format;
	if (level > format.maxValue() / 2.0)
		return error(EINVAL, "--black-level {} is not allowed; expected 0 to {} at {} bits", level,
			     format.maxValue() / 2, format.bitDepth);

	for (Shot &shot : shots)
		shot.raw.blackLevel = level;
	return {};
}

/* The size in which a tuning file gives places. Nothing for a sensor that parcam does not know. */
std::optional<Size> fullPicture(const std::string &model)
{
	if (!std::ranges::count(sensor::sensorNames(), model))
		return std::nullopt;

	const auto description = sensor::describe(yaml::Document::parse("sensor: " + model, model)->root());
	return std::ranges::max(description->modes(), {},
				[](const sensor::Mode &mode) { return mode.format.size.area(); })
		.format.size;
}

std::vector<std::string> sectionsToKeep(const Job &job, Calibration &calibration)
{
	std::vector<std::string> kept = job.keep;
	const Size full = fullPicture(calibration.model).value_or(calibration.format.size);
	if (full != calibration.format.size) {
		kept.insert(kept.end(), { "defects", "columns", "shading" });
		calibration.warnings.push_back(fmt::format("The shots are not the sensor's full picture of {}x{}, so "
							   "defects, columns and shading stay as they were.",
							   full.width, full.height));
	}
	return kept;
}

std::string describeSource(const std::vector<Section> &sections, size_t shots, const yaml::Node &base)
{
	std::vector<std::string> names;
	std::ranges::transform(sections, std::back_inserter(names), &Section::name);

	std::string source = fmt::format("Calibrated by parcam tune from {} shot{}: {}.", shots, shots == 1 ? "" : "s",
					 fmt::join(names, ", "));
	if (base["source"])
		source += " The rest is from a tuning that says: " + base["source"].text();
	return source;
}

/* Comments at the head of a file often hold its licence. */
std::string leadingComments(std::string_view text)
{
	size_t end = 0;
	while (text.substr(end).starts_with('#') && text.find('\n', end) != std::string_view::npos)
		end = text.find('\n', end) + 1;
	return std::string(text.substr(0, end));
}

Result<std::vector<Comparison>> compare(Calibration &calibration, const yaml::Document &base,
					const yaml::Document &tuned, const Progress &progress)
{
	constexpr double kVisibleCast = 3.0;
	constexpr double kPoorFit = 4.0;

	std::vector<Comparison> comparisons;
	for (const Chart &chart : calibration.charts) {
		const std::string &name = chart.shot->name;
		progress(fmt::format("Developing {} with both tunings", name));
		Result<Proof> before = prove(chart, base);
		PARCAM_TRY(before);
		Result<Proof> after = prove(chart, tuned);
		PARCAM_TRY(after);

		if (after->cast > kVisibleCast)
			calibration.warnings.push_back(
				fmt::format("{}: automatic white balance leaves a cast on the chart. "
					    "The scene may have other light than the chart, or little that is grey.",
					    name));
		else if (after->meanError > kPoorFit)
			calibration.warnings.push_back(fmt::format("{}: the colours stay visibly off. Look for glare, "
								   "shadows or uneven light on the chart.",
								   name));

		comparisons.push_back({ &chart, std::move(*before), std::move(*after) });
	}
	return comparisons;
}

std::string summarise(const Job &job, const Findings &findings)
{
	std::string text;
	for (const Section &section : findings.sections)
		text += fmt::format("{:<12} {}\n", section.name, section.summary);
	for (const auto &[chart, before, after] : findings.comparisons)
		text += fmt::format("{}: mean CIEDE2000 {:.2f}, was {:.2f}\n", chart->shot->name, after.meanError,
				    before.meanError);
	for (const std::string &warning : findings.calibration.warnings)
		text += "warning: " + warning + '\n';

	return text + "Wrote " + job.output + (job.report.empty() ? "" : " and " + job.report) + '\n';
}

} /* namespace */

Result<std::string> run(const Job &job, const Progress &progress)
{
	const Result<Size> grid = readGrid(job.grid);
	PARCAM_TRY(grid);
	Result<std::vector<Shot>> shots = loadShots(job.inputs, job.shots, progress);
	PARCAM_TRY(shots);
	PARCAM_TRY(checkOutputs(job, *shots));
	if (job.blackLevel)
		PARCAM_TRY(setBlackLevel(*job.blackLevel, *shots));

	image::RawImage sensor;
	sensor.model = modelOf(*shots);
	const std::string baseFile = job.base.empty() ? command::defaultTuningFile(sensor) : job.base;
	const Result<std::string> baseText = readFile(baseFile, yaml::kMaxFileBytes);
	PARCAM_TRY(baseText);
	const Result<yaml::Document> base = yaml::Document::parse(*baseText, baseFile);
	PARCAM_TRY(base);
	PARCAM_TRY(ipa::Controller::create(*base));

	Result<Calibration> calibration = calibrate(*shots, Base::read(base->root()), *grid, progress);
	PARCAM_TRY(calibration);
	if (job.blackLevel)
		calibration->blackLevel = *job.blackLevel / calibration->format.maxValue();

	const std::vector<std::string> kept = sectionsToKeep(job, *calibration);
	std::vector<Section> sections;
	std::string text;
	const auto draft = [&] {
		sections = sectionsOf(*calibration);
		std::erase_if(sections, [&](const Section &section) { return std::ranges::count(kept, section.name); });
		const std::string source = job.source.empty() ? describeSource(sections, shots->size(), base->root())
							      : job.source;
		text = leadingComments(*baseText) + writeTuning(base->root(), sections, source);
		return yaml::Document::parse(text, job.output + " (not written)");
	};

	if (!calibration->curve.empty() && !std::ranges::count(kept, "awb")) {
		progress("Trying white balance on the chart shots");
		PARCAM_TRY(favourLights(*calibration, draft));
	}

	/* Read as a camera will read it, before it replaces anything. */
	const Result<yaml::Document> tuned = draft();
	PARCAM_TRY(tuned);
	PARCAM_TRY(ipa::Controller::create(*tuned));

	const Result<std::vector<Comparison>> comparisons = compare(*calibration, *base, *tuned, progress);
	PARCAM_TRY(comparisons);

	const Findings findings{ *shots, *calibration, sections, *comparisons, baseFile, job.output };
	if (!job.report.empty()) {
		progress("Drawing the report");
		const Result<std::string> page = writeReport(findings);
		PARCAM_TRY(page);
		PARCAM_TRY(writeFile(job.report, *page));
	}

	PARCAM_TRY(writeFile(job.output, text));
	return summarise(job, findings);
}

} /* namespace parcam::tune */
