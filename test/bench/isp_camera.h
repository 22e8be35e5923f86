/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated camera with its own tuning file, frame by frame */

#pragma once

#include "parcam/board/simulation.h"
#include "parcam/image/image.h"
#include "parcam/isp/isp.h"
#include "parcam/sequencing/sequencer.h"

#include "ipa/controller.h"

namespace parcam::bench {

class SimulatedCamera
{
public:
	/* The keys are those of a simulate mapping. The tuning is laid over the sensor's own. */
	static Result<std::unique_ptr<SimulatedCamera>>
	start(std::string_view sensor, const std::string &scene, std::string_view keys, std::string_view tuning = {},
	      const libcamera::ControlList &controls = libcamera::controls::controls);

	/* Takes a frame, and lets the IPA learn from it. With a leader, the exposure is that of the leader's last. */
	Status next(const SimulatedCamera *leader = nullptr);

	/* The same, and renders it as video. */
	Result<image::Image> film();

	sim::Simulator &simulator() { return *board::simulatorOf(board_.front()); }
	const RawFormat &format() const { return board_.front().sensor->modes().front().format; }

	/* Of the last frame. */
	RawRows rows() const { return capture_->rows; }
	/* As the chip model has it, in fractions of the largest raw value. */
	double trueBlackLevel() const;
	const isp::Params &params() const { return params_; }
	const isp::Statistics &statistics() const { return statistics_; }
	const libcamera::ControlList &metadata() const { return metadata_; }

private:
	/* Returns whether a request took the frame. */
	Result<bool> take(const sequencing::Plan &plan);

	board::Board board_;
	std::unique_ptr<isp::Isp> isp_;
	std::unique_ptr<ipa::Controller> controller_;
	std::optional<sequencing::Sequencer> sequencer_;

	uint32_t taken_ = 0;
	uint32_t queued_ = 0;
	/* Those that led to the last frame. */
	std::vector<sequencing::Plan> plans_;
	std::optional<sequencing::Capture> capture_;
	isp::Params params_;
	isp::Statistics statistics_;
	libcamera::ControlList metadata_;
};

} /* namespace parcam::bench */
