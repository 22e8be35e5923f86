/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One camera's state in the pipeline handler */

#pragma once

#include <array>
#include <functional>
#include <memory>

#include <libcamera/internal/camera.h>

#include "pipeline/configuration.h"
#include "pipeline/hang_guard.h"
#include "pipeline/ipa_link.h"
#include "pipeline/session.h"

namespace parcam::pipeline {

class CameraData final : public libcamera::Camera::Private
{
public:
	CameraData(libcamera::PipelineHandler *handler, board::Camera camera);

	Status init();

	const std::shared_ptr<const board::Camera> &board() const { return board_; }
	std::set<libcamera::Stream *> streams();

	Status acquire();
	void release();
	Status configure(Configuration &config);
	Status start(const libcamera::ControlList *controls);
	Status queue(libcamera::Request *request);
	void stop();

private:
	void setProperties();
	Status withIpa(const std::function<Status()> &calls);
	Status configureIpa(const ModeOption &mode);
	Status applySetup(const Setup &setup);
	Status startSession(const sensor::Mode &mode);
	std::optional<Duration> heldAtHighestRate() const;

	const std::shared_ptr<const board::Camera> board_;
	std::array<libcamera::Stream, Configuration::kMaxStreams> streams_;

	Setup setup_;
	ActiveStreams active_;
	Timing timing_;

	std::unique_ptr<IpaLink> ipa_;
	/* Which of the setup's modes the IPA has. */
	const ModeOption *mode_ = nullptr;
	/* Whether the IPA has controls from this application, which outlive a change of mode. */
	bool keepControls_ = false;

	HangGuard guard_;
	std::unique_ptr<Session> session_;
};

} /* namespace parcam::pipeline */
