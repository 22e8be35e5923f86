/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the algorithms for one camera */

#include "ipa/controller.h"

#include "ipa/algorithms/agc.h"
#include "ipa/algorithms/audit.h"
#include "ipa/algorithms/awb.h"
#include "ipa/algorithms/black_level.h"
#include "ipa/algorithms/ccm.h"
#include "ipa/algorithms/columns.h"
#include "ipa/algorithms/crop.h"
#include "ipa/algorithms/defects.h"
#include "ipa/algorithms/denoise.h"
#include "ipa/algorithms/flare.h"
#include "ipa/algorithms/flicker.h"
#include "ipa/algorithms/focus.h"
#include "ipa/algorithms/lux.h"
#include "ipa/algorithms/noise.h"
#include "ipa/algorithms/shading.h"
#include "ipa/algorithms/sharpen.h"
#include "ipa/algorithms/tone.h"
#include "ipa/tuning.h"

namespace parcam::ipa {

/* Each algorithm may use what those before it have found. */
Controller::Controller()
{
	auto agc = std::make_unique<Agc>();
	agc_ = agc.get();
	auto audit = std::make_unique<Audit>();
	audit_ = audit.get();

	algorithms_.push_back(std::move(audit));
	algorithms_.push_back(std::make_unique<BlackLevel>());
	algorithms_.push_back(std::make_unique<Lux>());
	algorithms_.push_back(std::move(agc));
	algorithms_.push_back(std::make_unique<Flicker>());
	algorithms_.push_back(std::make_unique<Awb>());
	algorithms_.push_back(std::make_unique<Ccm>());
	algorithms_.push_back(std::make_unique<Tone>());
	algorithms_.push_back(std::make_unique<Crop>());
	algorithms_.push_back(std::make_unique<Columns>());
	algorithms_.push_back(std::make_unique<Flare>());
	algorithms_.push_back(std::make_unique<Defects>());
	algorithms_.push_back(std::make_unique<Shading>());
	algorithms_.push_back(std::make_unique<Noise>());
	algorithms_.push_back(std::make_unique<Denoise>());
	algorithms_.push_back(std::make_unique<Sharpen>());
	algorithms_.push_back(std::make_unique<Focus>());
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
	const Controls kept = context_.active.controls;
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

Plan Controller::plan() const
{
	Plan plan;
	plan.delays = context_.active.chip.delays;
	plan.idle = agc_->target(context_, context_.active.controls.exposure).settings;

	for (uint32_t request : waiting_) {
		plan.targets.push_back(agc_->target(context_, frames_.get(request).controls.exposure));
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
	return audit_->announced();
}

} /* namespace parcam::ipa */
