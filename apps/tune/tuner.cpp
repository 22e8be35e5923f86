/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From files of shots to a tuning file and its report */

#include "tuner.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "apps/develop/developer.h"
#include "ipa/controller.h"
#include "ipa/provenance.h"
#include "ipa/tuning.h"

#include "comments.h"
#include "encoding.h"
#include "output.h"
#include "report.h"
#include "steps.h"

namespace parcam::tune {

namespace {

constexpr Size kFinestGrid{ 33, 25 };

Status checkOutputs(const TuningJob &job, const std::vector<ShotFile> &shots)
{
	for (const std::string &output : { job.output, job.report }) {
		if (output.empty())
			continue;

		PARCAM_TRY(checkWritable(output));
		if (std::ranges::any_of(shots, [&](const ShotFile &shot) { return isSameFile(shot.path, output); }))
			return error(EINVAL, "{}: is one of the shots; give the output another name", output);
	}

	if (!job.report.empty() &&
	    (isSameFile(job.report, job.output) || (!job.base.empty() && isSameFile(job.report, job.base))))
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

std::vector<std::string> sectionsToKeep(const TuningJob &job, Calibration &calibration)
{
	std::vector<std::string> kept = job.keep;
	const Size full = develop::fullPicture(calibration.model, calibration.format.size);
	if (full != calibration.format.size) {
		kept.insert(kept.end(), { "defects", "dark_frame", "columns", "shading" });
		calibration.warnings.push_back(fmt::format("The shots are not the sensor's full picture of {}x{}, so "
							   "defects, columns and shading stay as they were.",
							   full.width, full.height));
	}
	return kept;
}

/* The base may be an earlier calibration, whose account is folded into this one. */
std::string describeSource(const std::vector<Section> &sections, size_t shots, const yaml::Node &base)
{
	constexpr std::string_view kOpening = "Calibrated by parcam tune from ";
	constexpr std::string_view kRest = " The rest is from a tuning that says: ";

	std::string origin = base["source"].text();
	std::string history;
	while (origin.starts_with(kOpening)) {
		const size_t end = std::min(origin.find(kRest), origin.size());
		history += origin.substr(0, end);
		origin.erase(0, end + kRest.size());
	}

	std::vector<std::string_view> names;
	std::vector<std::string_view> earlier;
	for (std::string_view name : kCalibratedSections) {
		if (std::ranges::count(sections, name, &Section::name))
			names.push_back(name);
		else if (history.find(name) != std::string::npos)
			earlier.push_back(name);
	}

	std::string source = fmt::format("{}{} shot{}: {}.", kOpening, shots, shots == 1 ? "" : "s",
					 names.empty() ? "nothing" : fmt::format("{}", fmt::join(names, ", ")));
	if (!earlier.empty())
		source += fmt::format(" From earlier shots: {}.", fmt::join(earlier, ", "));
	return origin.empty() ? source : fmt::format("{}{}{}", source, kRest, origin);
}

struct BaseFile {
	std::string path;
	std::string text;
	yaml::Document tuning;
};

Result<BaseFile> loadBase(const std::string &path, const std::string &model)
{
	const Result<std::string> bytes = readFile(path, yaml::kMaxFileBytes);
	PARCAM_TRY(bytes);
	const Result<std::string> text = decodeText(*bytes, path);
	PARCAM_TRY(text);
	const Result<yaml::Document> tuning = ipa::parseTuning(*text, path, model);
	PARCAM_TRY(tuning);
	PARCAM_TRY(ipa::Controller::create(*tuning));
	return BaseFile{ path, *text, *tuning };
}

/* A tuning that is about to be replaced is the default, so that its author's edits stay. */
Result<BaseFile> chooseBase(const TuningJob &job, const std::string &model)
{
	if (!job.base.empty() || !holdsData(job.output))
		return loadBase(job.base.empty() ? ipa::shippedTuningFile(model) : job.base, model);

	constexpr std::string_view kCure = "name another output, or give --base to replace it";
	Result<BaseFile> base = loadBase(job.output, model);
	if (!base)
		return error(base.error().code, "{}. The output's keys would be kept, so mend it, {}",
			     base.error().message, kCure);

	const std::string sensor = lowercase(base->tuning.root()["sensor"].text());
	if (sensor::isKnown(model) && !sensor.empty() && sensor != model)
		return error(EEXIST, "{}: is for the {}, but the shots are from the {}; {}", job.output, sensor, model,
			     kCure);
	return base;
}

void warnOfPoorScores(const std::vector<Comparison> &comparisons, Calibration &calibration)
{
	constexpr double kVisibleCast = 3.0;
	constexpr double kPoorFit = 4.0;

	for (const Comparison &comparison : comparisons) {
		const std::string &name = comparison.chart->shot->name;
		if (comparison.tuned.balance > kVisibleCast)
			calibration.warnings.push_back(
				fmt::format("{}: automatic white balance leaves a cast on the chart. "
					    "The scene may have other light than the chart, or little that is grey.",
					    name));
		if (comparison.tuned.colour.meanError > kPoorFit)
			calibration.warnings.push_back(fmt::format("{}: the colours stay visibly off. Look for glare, "
								   "shadows or uneven light on the chart.",
								   name));
	}
}

std::string scoreLines(const Findings &findings)
{
	if (findings.comparisons.empty())
		return "";

	const std::vector<std::vector<std::string>> rows = scoreRows(findings);
	const bool mono = findings.calibration.mono();

	std::string text = fmt::format("\n{:>21}{}\n", "mean CIEDE2000", mono ? "" : "  AWB's error, degrees");
	for (const std::vector<std::string> &row : rows) {
		for (size_t column = 1; column < row.size(); column++)
			text += fmt::format("{:>{}}", row[column], column == 4 ? 8 : 7);
		text += (row[0].empty() ? "" : "  ") + row[0] + '\n';
	}
	return text + fmt::format("{}\n\n", scoreLegend(findings));
}

std::string summarise(const TuningJob &job, const Findings &findings)
{
	std::string text;
	for (const Section &section : findings.sections)
		text += fmt::format("{:<12} {}\n", section.name, section.summary);
	text += scoreLines(findings);
	for (const std::string &warning : findings.calibration.warnings)
		text += "warning: " + warning + '\n';

	return text + "Wrote " + job.output + (job.report.empty() ? "" : " and " + job.report) + '\n';
}

/* Those that were calibrated, less those that are to be kept, cannot be used or do worse than the base's. */
Result<std::vector<Section>> chooseSections(const TuningJob &job, Calibration &calibration, Assessment &assessment)
{
	const std::vector<std::string> kept = sectionsToKeep(job, calibration);
	std::vector<Section> sections = sectionsOf(calibration);
	std::erase_if(sections, [&](const Section &section) { return std::ranges::count(kept, section.name); });

	std::ranges::copy(dropInvalid(sections), std::back_inserter(calibration.warnings));
	if (!job.force) {
		const Result<std::vector<std::string>> warnings = assessment.dropWorse(sections);
		PARCAM_TRY(warnings);
		std::ranges::copy(*warnings, std::back_inserter(calibration.warnings));
	}
	return sections;
}

} /* namespace */

Result<std::string> run(const TuningJob &job, const Progress &progress)
{
	const Result<Size> grid = readGrid(job.grid);
	PARCAM_TRY(grid);
	Result<std::vector<ShotFile>> shots = loadShots(job.inputs, job.shots, progress);
	PARCAM_TRY(shots);
	PARCAM_TRY(checkOutputs(job, *shots));

	const std::string model = modelOf(*shots);
	const Result<BaseFile> baseFile = chooseBase(job, model);
	PARCAM_TRY(baseFile);
	const yaml::Document &base = baseFile->tuning;

	const bool simulated = shots->front().raw.simulated;
	Result<Calibration> calibration = calibrate(*shots, Base::read(base.root(), simulated), *grid, progress);
	PARCAM_TRY(calibration);
	if (job.shots.blackLevel)
		calibration->blackLevel = *shots->front().raw.blackLevel / calibration->format.maxValue();

	const std::string sensor = sensor::isKnown(model) ? model : "";
	const Size full = develop::fullPicture(model, calibration->format.size);
	if (const auto warning = ipa::otherSensorWarning(base.root(), sensor, full))
		calibration->warnings.push_back(*warning + '.');

	if (!calibration->charts.empty())
		progress("Developing the chart shots, to score the tuning");
	Assessment assessment(*calibration, base.root());
	const Result<std::vector<Section>> sections = chooseSections(job, *calibration, assessment);
	PARCAM_TRY(sections);
	const Result<std::vector<Comparison>> comparisons = assessment.compare(*sections);
	PARCAM_TRY(comparisons);
	warnOfPoorScores(*comparisons, *calibration);

	/* Read as a camera will read it, before it replaces anything. */
	const std::string source = job.source.empty() ? describeSource(*sections, shots->size(), base.root())
						      : job.source;
	std::string text = writeTuning(base.root(), *sections, source, sensor);
	if (isSameFile(baseFile->path, job.output))
		text = carryComments(baseFile->text, text);
	text = fmt::format("{}{}", fmt::join(leadingComments(baseFile->text), ""), text);
	const Result<yaml::Document> tuned = ipa::parseTuning(text, job.output + " (not written)", model);
	PARCAM_TRY(tuned);
	PARCAM_TRY(ipa::Controller::create(*tuned));

	const Findings findings{ *shots, *calibration, *sections, *comparisons, base, *tuned,
				 baseFile->path, job.output };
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
