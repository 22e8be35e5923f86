/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the algorithms for one camera */

#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

/* The IPA module, parcam develop and the benchmarks all work through this. */
class Controller
{
public:
	/* Both take a tuning as loadTuning() gives it. */
	static Result<std::unique_ptr<Controller>> create(const std::string &tuningFile, std::string_view sensor);
	static Result<std::unique_ptr<Controller>> create(const yaml::Document &tuning);

	/* Resets the controls, and keeps what was learnt of the scene and the chip. Returns the controls on offer. */
	const libcamera::ControlInfoMap::Map &configure(const Configuration &configuration);
	/* The same, but the controls stay in force; the crop only if the mode has the same view. */
	const libcamera::ControlInfoMap::Map &changeMode(const Configuration &configuration);
	/* Controls from before a stop stay in force. Requests count from 0 again. */
	void start(const ControlList &controls);

	void queueRequest(uint32_t request, const ControlList &controls);
	Plan plan() const;

	/*
	 * Learns from a frame, and returns whether the request takes it. If so, the parameters and the metadata are
	 * the frame's own. If not, the request waits for another, and the next plan says so.
	 *
	 * The statistics were taken with the parameters as the last call left them, and are restated for the frame's
	 * own black and white levels.
	 */
	bool process(std::optional<uint32_t> request, const FrameInfo &info, isp::Statistics &statistics,
		     isp::Params &params, ControlList &metadata);

	/* The chip's delays as last logged, if they are not the board file's. */
	std::optional<sensor::Delays> announcedDelays() const;

private:
	/* Twice the requests that libcamera hands to a pipeline at once. */
	static constexpr unsigned int kFrameContexts = 64;

	Controller();

	void takeControls(uint32_t request, FrameContext &frame, const ControlList &controls);
	Controls feasible(Controls wanted) const;
	Target targetFor(const Controls &wanted) const;
	FrameUse useOf(const FrameContext &request, const FrameInfo &info) const;
	void label(FrameContext &frame, const FrameInfo &info) const;
	void run(FrameContext &frame, isp::Statistics &statistics, isp::Params &params, ControlList &metadata);
	void runShort(FrameContext &frame, isp::Statistics &statistics, isp::Params &params, ControlList &metadata);
	bool holds(const FrameContext &frame);

	Context context_;
	std::vector<std::unique_ptr<Algorithm>> algorithms_;

	mutable libcamera::ipa::FCQueue<FrameContext> frames_{ kFrameContexts };
	std::deque<uint32_t> waiting_;
	uint32_t nextRequest_ = 0;
	/* The start of the last frame that a request took. */
	std::optional<TimePoint> lastTaken_;
	/* While two exposures alternate: the last long frame, and what was reported of it. */
	std::optional<std::pair<FrameContext, ControlList>> lastLong_;
	/* The first frame that the oldest request turned down. */
	std::optional<FrameInfo> heldSince_;
	uint32_t refusals_ = 0;
	bool answersEdges_ = false;
};

} /* namespace parcam::ipa */
