/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the same frames, or the same scene, through several tunings */

#include "comparer.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/file.h"
#include "parcam/board/simulation.h"
#include "parcam/replay/clip.h"

#include "apps/tune/output.h"
#include "ipa/provenance.h"
#include "ipa/tuning.h"

#include "control_settings.h"
#include "csv_file.h"
#include "page.h"
#include "picture_metrics.h"

namespace parcam::compare {

namespace {

constexpr size_t kSnapshots = 3;
/* A clip of fewer frames would end before AE and AWB had acted. */
constexpr size_t kSettlingFrames = 8;

class Comparer
{
public:
	Comparer(const Job &job, const std::atomic<bool> &interrupted, const Progress &progress)
		: job_(job), interrupted_(interrupted), progress_(progress)
	{
	}

	Status prepare();
	Status runAll();
	Status save();

private:
	Status readTunings(const board::Camera &camera);
	Status checkOutputs() const;
	Status placeCrop(Size picture);
	std::string method(const board::Camera &camera) const;
	Status runTuning(size_t index);
	Status record(Run &run, const clip::Frame &frame, const sequencing::FrameInfo &first, bool last);
	std::string place() const;

	const Job &job_;
	const std::atomic<bool> &interrupted_;
	const Progress &progress_;

	std::vector<std::string> tunings_;
	std::vector<clip::StreamSetup> setups_;
	size_t frames_ = 0;
	/* Played before the first that is recorded. */
	size_t unrecordedFrames_ = 0;
	image::Orientation orientation_ = image::Orientation::TopLeft;
	Size cropSize_;
	/* In the upright picture. Unless the job places it, the first snapshot does. */
	std::optional<Rect> crop_;
	image::Image previousPicture_;
	std::optional<CsvFile> csv_;
	Results results_;
};

Status Comparer::prepare()
{
	const Result<board::Camera> camera = job_.makeCamera();
	PARCAM_TRY(camera);

	tunings_ = job_.tunings.empty() ? std::vector{ camera->tuningFile } : job_.tunings;
	if (camera->clip)
		results_.warnings = camera->clip->warnings();
	orientation_ = camera->clip ? camera->clip->orientation() : image::orientationOf(camera->rotation);

	PARCAM_TRY(checkOutputs());
	PARCAM_TRY(readTunings(*camera));
	PARCAM_TRY(placeCrop(camera->sensor->modes().front().format.size));

	frames_ = job_.frames.value_or(camera->clip ? camera->clip->length() : kDefaultLiveFrames);
	if (!job_.frames && frames_ < kSettlingFrames)
		unrecordedFrames_ = (kSettlingFrames + frames_ - 1) / frames_ * frames_;

	results_.source = job_.clip.empty() ? camera->id : job_.clip;
	results_.method = method(*camera);
	for (const std::string &warning : results_.warnings)
		fputs(fmt::format("parcam: warning: {}\n", warning).c_str(), stderr);

	if (!job_.csv.empty()) {
		Result<CsvFile> csv = CsvFile::create(job_.csv);
		PARCAM_TRY(csv);
		csv_ = std::move(*csv);
	}
	return {};
}

Status Comparer::checkOutputs() const
{
	std::vector<std::string> taken = tunings_;
	taken.push_back(job_.clip);

	for (const std::string &output : { job_.report, job_.csv }) {
		if (output.empty())
			continue;
		if (std::ranges::any_of(taken, [&](const auto &other) { return tune::isSameFile(output, other); }))
			return error(EINVAL, "{}: is named twice; give each output a name of its own", output);
		PARCAM_TRY(tune::checkWritable(output));
		taken.push_back(output);
	}
	return {};
}

Status Comparer::readTunings(const board::Camera &camera)
{
	const std::string_view sensor = camera.sensor->properties().name;
	const sensor::Mode &mode = camera.sensor->modes().front();
	const auto configuration = ipa::Configuration::of(*camera.sensor, mode);

	std::vector<yaml::Document> documents;
	for (const std::string &file : tunings_) {
		const Result<yaml::Document> tuning = ipa::loadTuning(file, sensor);
		PARCAM_TRY(tuning);
		const auto controller = ipa::Controller::create(*tuning);
		PARCAM_TRY(controller);

		/* A tuning can take a control away, or add a mode to one. */
		const auto controls = parseControls(job_.controls, (*controller)->configure(configuration));
		if (!controls)
			return error(EINVAL, "{}: {}", file, controls.error().message);

		if (const auto warning = ipa::otherSensorWarning(tuning->root(), sensor, mode.format.size))
			results_.warnings.push_back(*warning);
		setups_.push_back({ .tuningFile = file, .pictureSize = mode.format.size, .controls = *controls });
		documents.push_back(*tuning);
	}

	results_.differences = differingKeys(documents);
	return {};
}

Status Comparer::placeCrop(Size picture)
{
	if (orientation_ >= image::Orientation::LeftTop)
		std::swap(picture.width, picture.height);

	const Size room = cropSize(tunings_.size());
	cropSize_ = { std::min(room.width, picture.width), std::min(room.height, picture.height) };
	if (!job_.cropCentre)
		return {};

	const auto [x, y] = *job_.cropCentre;
	if (x >= picture.width || y >= picture.height)
		return error(EINVAL, "--crop {},{} is outside the picture; expected a place within {}x{}", x, y,
			     picture.width, picture.height);

	const auto start = [](double centre, unsigned int length, unsigned int whole) {
		return static_cast<unsigned int>(std::clamp<double>(centre - length / 2.0, 0.0, whole - length));
	};
	crop_ = { start(x, cropSize_.width, picture.width), start(y, cropSize_.height, picture.height),
		  cropSize_.width, cropSize_.height };
	return {};
}

std::string Comparer::method(const board::Camera &camera) const
{
	const RawFormat &format = camera.sensor->modes().front().format;
	std::string text = fmt::format("{} frame{} of {}x{} {} at {} bits. ", frames_, frames_ > 1 ? "s" : "",
				       format.size.width, format.size.height, name(format.cfa), format.bitDepth);

	if (camera.clip)
		text += "Each tuning gets the same recorded frames, so AE acts through digital gain alone.";
	else if (simulatorOf(camera))
		text += "Each tuning runs the simulated camera from the same seed, and sets its exposure.";
	else
		text += "The tunings run the camera one after another, so the scene may differ between them.";

	if (unrecordedFrames_)
		text += " So that AE and AWB settle, this short clip was played several times. The last time is shown.";
	if (!job_.controls.empty())
		text += fmt::format(" Controls: {}.", fmt::join(job_.controls, ", "));
	return text;
}

Status Comparer::runAll()
{
	do {
		PARCAM_TRY(runTuning(results_.runs.size()));
	} while (results_.runs.size() < tunings_.size() && !interrupted_);
	return {};
}

Status Comparer::runTuning(size_t index)
{
	const Result<board::Camera> camera = job_.makeCamera();
	PARCAM_TRY(camera);
	if (sim::Simulator *simulator = simulatorOf(*camera))
		simulator->runFree();

	Run &run = results_.runs.emplace_back(Run{ tunings_[index] });
	previousPicture_ = {};
	size_t toSkip = unrecordedFrames_;
	std::optional<sequencing::FrameInfo> first;

	return clip::stream(*camera, setups_[index], [&](const clip::Frame &frame) -> Result<clip::Next> {
		if (toSkip) {
			toSkip--;
			return clip::Next::Continue;
		}

		if (!first)
			first = frame.info;
		const bool last = run.frames + 1 == frames_ || interrupted_;
		PARCAM_TRY(record(run, frame, *first, last));
		progress_(place());
		return last ? clip::Next::Stop : clip::Next::Continue;
	});
}

Status Comparer::record(Run &run, const clip::Frame &frame, const sequencing::FrameInfo &first, bool last)
{
	/* The sensor's own count, by which a board file steps the light. */
	const uint32_t number = frame.info.sequence - (unrecordedFrames_ ? first.sequence : 0);
	const Figures figures = Figures::of(frame, previousPicture_);
	previousPicture_ = frame.picture;

	for (size_t i = 0; i < kQuantities.size(); i++) {
		if (const Figures::Value &value = figures.*kQuantities[i].member)
			run.curves[i].add({ static_cast<double>(number), *value });
	}
	if (csv_)
		PARCAM_TRY(csv_->add(run.tuningFile, number, frame.info.start - first.start, figures));

	run.frames++;
	const bool endsPart = run.frames * kSnapshots / frames_ > (run.frames - 1) * kSnapshots / frames_;
	if (endsPart || last) {
		const image::Image picture = image::upright(frame.picture, orientation_);
		if (!crop_)
			crop_ = mostDetailedPart(picture, cropSize_);

		const Result<std::string> pictures = pictureMarkup(picture, *crop_);
		PARCAM_TRY(pictures);
		run.snapshots.push_back({ number, figures, *pictures });
	}
	return {};
}

std::string Comparer::place() const
{
	return fmt::format("frame {} of {}, tuning {} of {}", results_.runs.back().frames, frames_,
			   results_.runs.size(), tunings_.size());
}

Status Comparer::save()
{
	const bool whole = results_.runs.size() == tunings_.size() && results_.runs.back().frames == frames_;
	if (!whole)
		results_.warnings.push_back("The comparison was interrupted at " + place() + '.');

	if (!job_.report.empty())
		PARCAM_TRY(writeFile(job_.report, page(results_)));
	if (csv_)
		PARCAM_TRY(csv_->save());
	if (!whole)
		return error(EINTR, "interrupted at {}; the frames so far are written", place());
	return {};
}

} /* namespace */

Status run(const Job &job, const std::atomic<bool> &interrupted, const Progress &progress)
{
	if (job.tunings.size() > kMaxTunings)
		return error(EINVAL, "{} tunings do not fit on a page; give at most {}", job.tunings.size(),
			     kMaxTunings);

	Comparer comparer(job, interrupted, progress);
	PARCAM_TRY(comparer.prepare());
	PARCAM_TRY(comparer.runAll());
	return comparer.save();
}

} /* namespace parcam::compare */
