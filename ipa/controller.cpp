/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the algorithms for one camera */

#include "ipa/controller.h"

#include "ipa/algorithms/algorithm_list.h"
#include "ipa/tuning.h"

namespace parcam::ipa {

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
	lastStart_.reset();

	FrameContext beforeTheFirst;
	takeControls(0, beforeTheFirst, controls);
	for (const auto &algorithm : algorithms_)
		algorithm->start(context_);
}

void Controller::queueRequest(uint32_t request, const ControlList &controls)
{
	takeControls(request, frames_.alloc(request), controls);
	waiting_.push_back(request);
}

void Controller::takeControls(uint32_t request, FrameContext &frame, const ControlList &controls)
{
	for (const auto &algorithm : algorithms_)
		algorithm->queueRequest(context_, request, frame, controls);
	frame.controls = context_.active.controls;
}

Target Controller::targetFor(const Controls &wanted) const
{
	Target target;
	for (const auto &algorithm : algorithms_)
		algorithm->plan(context_, wanted, target);
	return target;
}

Plan Controller::plan() const
{
	Plan plan;
	plan.delays = context_.active.chip.delays;
	plan.idle = targetFor(context_.active.controls).settings;

	for (uint32_t request : waiting_) {
		plan.targets.push_back(targetFor(frames_.get(request).controls));
		plan.targets.back().request = request;
	}

	return plan;
}

void Controller::prepare(uint32_t request, const FrameInfo &info, isp::Params &params)
{
	std::erase(waiting_, request);

	const sensor::Laws &laws = context_.configuration.laws();
	FrameContext &frame = frames_.get(request);
	frame.info = info;
	frame.elapsed = lastStart_ ? info.start - *lastStart_ : laws.frameDuration(info.settings.frame);
	lastStart_ = info.start;

	for (const auto &algorithm : algorithms_)
		algorithm->prepare(context_, request, frame, &params);
}

void Controller::process(uint32_t request, const isp::Statistics &statistics, ControlList &metadata)
{
	FrameContext &frame = frames_.get(request);
	for (const auto &algorithm : algorithms_)
		algorithm->process(context_, request, frame, &statistics, metadata);
}

std::optional<sensor::Delays> Controller::announcedDelays() const
{
	return context_.lasting.announcedDelays;
}

} /* namespace parcam::ipa */
