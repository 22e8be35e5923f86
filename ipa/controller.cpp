/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the algorithms for one camera */

#include "ipa/controller.h"

#include "ipa/algorithms/algorithm_list.h"
#include "ipa/raw_levels.h"
#include "ipa/tuning.h"

namespace parcam::ipa {

namespace {

/* Frames that no request takes are metered this far apart. Pictures as far apart are shots, and not video. */
constexpr Duration kMeteringInterval = 250ms;
constexpr Duration kBeforeTheFirst = 2s;

/* A shot waits for the algorithms for the longer of these. */
constexpr Duration kLongestHold = 1s;
constexpr uint32_t kMostExposures = 3;

} /* namespace */

#define PARCAM_DECLARE(name) std::unique_ptr<Algorithm> name();
#define PARCAM_ADDRESS(name) factory::name,

namespace factory {
PARCAM_FOR_EACH_ALGORITHM(PARCAM_DECLARE)
} /* namespace factory */

Controller::Controller()
{
	for (const auto make : { PARCAM_FOR_EACH_ALGORITHM(PARCAM_ADDRESS) })
		algorithms_.push_back(make());
}

Result<std::unique_ptr<Controller>> Controller::create(const std::string &tuningFile, std::string_view sensor)
{
	const Result<yaml::Document> tuning = loadTuning(tuningFile, sensor);
	PARCAM_TRY(tuning);
	return create(*tuning);
}

Result<std::unique_ptr<Controller>> Controller::create(const yaml::Document &tuning)
{
	const yaml::Node root = tuning.root();
	readHeader(root);

	std::unique_ptr<Controller> controller(new Controller());
	for (const auto &algorithm : controller->algorithms_)
		algorithm->readTuning(root);

	PARCAM_TRY(tuning.finish());
	return controller;
}

const libcamera::ControlInfoMap::Map &Controller::configure(const Configuration &configuration)
{
	context_ = { configuration, {}, context_.lasting, {} };
	for (const auto &algorithm : algorithms_)
		algorithm->configure(context_, configuration);

	return context_.controls;
}

const libcamera::ControlInfoMap::Map &Controller::changeMode(const Configuration &configuration)
{
	Controls kept = context_.active.controls;
	if (configuration.mode.crop != context_.configuration.mode.crop)
		kept.askedCrop.reset();
	configure(configuration);

	context_.active.controls = kept;
	for (const auto &algorithm : algorithms_)
		algorithm->refit(context_);

	return context_.controls;
}

void Controller::start(const ControlList &controls)
{
	frames_.clear();
	waiting_.clear();
	nextRequest_ = 0;
	lastTaken_.reset();
	lastLong_.reset();
	heldSince_.reset();
	refusals_ = 0;

	FrameContext beforeTheFirst;
	takeControls(0, beforeTheFirst, controls);
	for (const auto &algorithm : algorithms_)
		algorithm->start(context_);
}

void Controller::queueRequest(uint32_t request, const ControlList &controls)
{
	FrameContext &frame = frames_.alloc(request);
	takeControls(request, frame, controls);
	frame.queuedAlone = waiting_.empty();
	waiting_.push_back(request);
}

void Controller::takeControls(uint32_t request, FrameContext &frame, const ControlList &controls)
{
	for (const auto &algorithm : algorithms_)
		algorithm->queueRequest(context_, request, frame, controls);
	frame.controls = context_.active.controls;
}

/*
 * With a wrong delay, two exposures would be taken for each other, so one has to do until the delay is known.
 * Nor can a trigger's edge wait for a second frame to merge with.
 */
Controls Controller::feasible(Controls wanted) const
{
	RangeControls &range = wanted.exposure.range;
	if ((context_.active.shutterDelayInDoubt && range.alternates()) || (answersEdges_ && range.merges()))
		range.hdrMode = range.merges() ? controls::HdrModeSingleExposure : controls::HdrModeOff;
	return wanted;
}

Target Controller::targetFor(const Controls &wanted) const
{
	const Controls possible = feasible(wanted);
	Target target;
	for (const auto &algorithm : algorithms_)
		algorithm->plan(context_, possible, target);
	return target;
}

Plan Controller::plan() const
{
	Plan plan;
	plan.delays = context_.active.delays;
	plan.meteringInterval = kMeteringInterval;
	plan.refusals = refusals_;

	const Target idle = targetFor(context_.active.controls);
	plan.idle = idle.settings;
	plan.idleSecond = idle.second;
	plan.night = context_.active.night;

	for (uint32_t request : waiting_) {
		plan.targets.push_back(targetFor(frames_.get(request).controls));
		plan.targets.back().request = request;
	}

	return plan;
}

FrameUse Controller::useOf(const FrameContext &request, const FrameInfo &info) const
{
	const Duration period = context_.configuration.laws().frameDuration(info.settings.frame);
	if (!lastTaken_ || info.start - *lastTaken_ > kMeteringInterval + period)
		return FrameUse::Shot;

	/* A replay must give the same pictures however its requests are timed. */
	return request.queuedAlone && !context_.configuration.mode.recorded ? FrameUse::Shot : FrameUse::Video;
}

/* The driver hears of new delays only with the next plan, so frames under way still bear its old labels. */
void Controller::label(FrameContext &frame, const FrameInfo &info) const
{
	frame.info = info;
	if (context_.active.delays && info.byDelay)
		frame.info.settings = info.byDelay->with(*context_.active.delays);

	const sensor::Laws &laws = context_.configuration.laws();
	frame.exposure = laws.exposure(frame.info.settings.shutter);
	frame.sensorGain = laws.gain(frame.info.settings.gain);
	frame.elapsed = lastTaken_ ? info.start - *lastTaken_ : kBeforeTheFirst;
}

void Controller::run(FrameContext &frame, isp::Statistics &statistics, isp::Params &params, ControlList &metadata)
{
	context_.active.testSteps.nextFrame();

	RawLevels levels = RawLevels::of(params);
	for (const auto &algorithm : algorithms_) {
		algorithm->amend(context_, frame, statistics);
		algorithm->process(context_, nextRequest_, frame, &statistics, metadata);
		algorithm->prepare(context_, nextRequest_, frame, &params);
		restate(statistics, levels, RawLevels::of(params));
		levels = RawLevels::of(params);
	}

	if (frame.controls.exposure.range.alternates() || lastLong_)
		lastLong_.emplace(frame, metadata);
}

void Controller::runShort(FrameContext &frame, isp::Statistics &statistics, isp::Params &params, ControlList &metadata)
{
	/* The parameters keep the long frame's black. */
	RawLevels levels = RawLevels::of(params);
	for (const auto &algorithm : algorithms_) {
		algorithm->processShort(context_, frame, statistics, params, metadata);
		const RawLevels own{ static_cast<float>(frame.blackLevel), levels.white };
		restate(statistics, std::exchange(levels, own), own);
	}
}

/* Whether the frame's request is to wait for a better one. A recording has none, nor has a trigger's edge. */
bool Controller::holds(const FrameContext &frame)
{
	if (frame.withheld) {
		heldSince_.reset();
		return true;
	}

	const ExposureControls &exposure = frame.controls.exposure;
	if (frame.use != FrameUse::Shot || !frame.unsettled || (!exposure.automatic() && !exposure.range.merges()) ||
	    frame.info.edge || context_.configuration.mode.recorded)
		return false;

	const FrameInfo &first = heldSince_ ? *heldSince_ : heldSince_.emplace(frame.info);
	const Duration period = context_.configuration.laws().frameDuration(frame.info.settings.frame);
	const bool timeForAnother = frame.info.start - first.start + 2 * period <= kLongestHold;

	/* Whoever sets a long shutter expects to wait for it once. */
	return timeForAnother ||
	       (!exposure.shutter.manual && frame.info.sequence - first.sequence + 1 < kMostExposures);
}

bool Controller::process(std::optional<uint32_t> request, const FrameInfo &info, isp::Statistics &statistics,
			 isp::Params &params, ControlList &metadata)
{
	answersEdges_ |= info.edge.has_value();

	FrameContext frame;
	frame.controls = context_.active.controls;
	if (!waiting_.empty()) {
		nextRequest_ = waiting_.front();
		frame = frames_.get(nextRequest_);
	}

	/* A frame may have been on its way to a later request while this one turned its own down. */
	frame.use = !waiting_.empty() && request == nextRequest_ ? useOf(frame, info) : FrameUse::Metering;

	/* A short frame borrows the last long one's parameters, which do not suit another place of the window. */
	if (info.channel && lastLong_ && info.settings.window != lastLong_->first.info.settings.window) {
		refusals_ += frame.use != FrameUse::Metering;
		return false;
	}

	if (info.channel && lastLong_) {
		const FrameUse use = frame.use;
		frame = lastLong_->first;
		frame.use = use;
		label(frame, info);
		metadata.merge(lastLong_->second);
		runShort(frame, statistics, params, metadata);
	} else {
		label(frame, info);
		frame.controls = feasible(frame.controls);
		run(frame, statistics, params, metadata);
	}

	if (frame.use == FrameUse::Metering)
		return false;
	if (holds(frame)) {
		refusals_++;
		return false;
	}

	waiting_.pop_front();
	nextRequest_++;
	lastTaken_ = info.start;
	heldSince_.reset();
	return true;
}

std::optional<sensor::Delays> Controller::announcedDelays() const
{
	return context_.lasting.announcedDelays;
}

} /* namespace parcam::ipa */
