/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A clip's frames in their order, in a loop */

#include "replay_source.h"

#include <algorithm>

#include "parcam/base/timebase.h"

#include "log.h"

namespace parcam::sequencing {

namespace {

constexpr size_t kReadAhead = 3;
/* One in the ISP, and one that waits for it. */
constexpr size_t kMostHeld = 2;
/* Lateness up to this is made up for. More is a pause, after which the frames must not come in a burst. */
constexpr Duration kMostLateness = 50ms;

} /* namespace */

ReplaySource::ReplaySource(const board::Camera &camera, const sensor::Mode &mode)
	: camera_(camera), mode_(mode)
{
}

Status ReplaySource::start()
{
	for (const std::string &warning : camera_.clip->warnings())
		LOG(Parcam, Warning) << camera_.id << ": " << warning;

	readAhead();
	return readStatus_;
}

void ReplaySource::stop()
{
	held_.clear();
	ahead_.clear();
	lastRead_ = {};
	pool_.clear();
}

Result<std::optional<Capture>> ReplaySource::next()
{
	while (readMail()) {
		Duration wait = 1s;

		if (!plan_.targets.empty() && !ahead_.empty() && held_.size() < kMostHeld) {
			wait = timeUntilDue();
			if (wait <= 0s) {
				if (std::optional<Capture> capture = deliver())
					return capture;
				continue;
			}
		}

		if (readStatus_ && ahead_.size() < kReadAhead)
			readAhead();
		else if (ahead_.empty() && held_.empty())
			return readStatus_.error();
		else
			mailbox_.wait(wait);
	}

	return std::nullopt;
}

/* Returns false after an interrupt. */
bool ReplaySource::readMail()
{
	const Mailbox::Mail mail = mailbox_.take(plan_);

	for (unsigned int buffer : mail.releasedBuffers)
		held_.erase(buffer);
	std::erase_if(plan_.targets, [this](const Target &target) { return target.request <= lastServed_; });

	return !mail.interrupt;
}

std::shared_ptr<ReplaySource::Samples> ReplaySource::unusedSamples()
{
	const auto unused = std::ranges::find_if(pool_, [](const auto &samples) { return samples.use_count() == 1; });
	return unused != pool_.end() ? *unused : pool_.emplace_back(std::make_shared<Samples>());
}

void ReplaySource::readAhead()
{
	const replay::Clip &clip = *camera_.clip;
	const LabelledFrame before = lastRead_;

	if (clip.length() > 1 || !before.samples) {
		const std::shared_ptr<Samples> samples = unusedSamples();
		Result<replay::ClipFrame> frame =
			clip.read(framesRead_ % clip.length(), std::move(samples->frame.image.samples));
		if (!frame) {
			readStatus_ = frame.error();
			return;
		}

		samples->frame = *std::move(frame);
		samples->rows = samples->frame.image.rows();
		lastRead_.samples = samples;
	}

	const auto &[image, values] = lastRead_.samples->frame;
	FrameInfo &info = lastRead_.info;
	info.settings = values.codes();
	info.opticalBlack = image.blackLevel;

	if (framesRead_++) {
		/* The frames that were dropped while it was recorded stay missing. Times go back where it loops. */
		const std::optional<image::FrameTiming> &then = before.samples->frame.image.timing;
		const std::optional<image::FrameTiming> &now = image.timing;
		const bool follows = then && now && now->sequence > then->sequence && now->start > then->start;

		info.sequence += follows ? now->sequence - then->sequence : 1;
		info.start += follows ? now->start - then->start : Duration(std::round(values.frameDuration.count()));
	}

	ahead_.push_back(lastRead_);
}

Duration ReplaySource::timeUntilDue()
{
	const TimePoint now = systemTimebase().now();
	if (!origin_)
		origin_ = now;
	if (camera_.replayPace == board::ReplayPace::Free)
		return {};

	const Duration early = *origin_ + ahead_.front().info.start.time_since_epoch() + paused_ - now;
	if (-early > kMostLateness)
		paused_ -= early;
	return early;
}

/* Returns nothing for a frame that the application's lower rate leaves out. */
std::optional<Capture> ReplaySource::deliver()
{
	auto [samples, info] = std::move(ahead_.front());
	ahead_.pop_front();

	if (!pacer_.take({ info.start, info.settings.frame, plan_.targets.front().interval }))
		return std::nullopt;

	const uint32_t request = plan_.targets.front().request;
	lastServed_ = request;
	held_[request] = samples;
	info.start += origin_->time_since_epoch();
	return Capture{ request, info, samples->rows, request, paused_ };
}

} /* namespace parcam::sequencing */
