/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time from which each request's frame may be exposed */

#include "parcam/trigger/trigger.h"

namespace parcam::trigger {

using board::TriggerMode;

Trigger::Trigger(TriggerMode mode, board::Hardware &hardware, std::function<void()> wake)
	: mode_(mode), time_(*hardware.wiring().time),
	  input_(mode == TriggerMode::Pin ? hardware.triggerInput() : nullptr), wake_(std::move(wake))
{
}

Status Trigger::start()
{
	if (!input_ || listening_)
		return {};

	PARCAM_TRY(input_->start([this](TimePoint edge) {
		if (const std::scoped_lock lock(mutex_); !newEdges_.full())
			newEdges_.push(edge);
		wake_();
	}));
	listening_ = true;
	return {};
}

void Trigger::stop()
{
	if (std::exchange(listening_, false))
		input_->stop();
}

bool Trigger::update(std::span<const sequencing::Target> waiting, const sensor::Laws &laws)
{
	if (!enabled())
		return false;

	/* A timebase may lag behind the clock that the application reads. */
	if (!waiting.empty() && (queued_.empty() || waiting.back().request > queued_.back().request))
		queued_.push({ waiting.back().request, time_.now() + time_.age(time_.now()) });

	std::unique_lock lock(mutex_);
	const auto edges = std::exchange(newEdges_, {});
	lock.unlock();

	const bool overrunBefore = overrun_;
	for (const TimePoint edge : edges) {
		const auto target = std::ranges::find_if(waiting, [this](const auto &t) { return !edgeOf(t.request); });
		if (target == waiting.end() || edge < queuedAt(target->request))
			continue;

		/* Its frame would be that of a later moment, and so would every one after it. */
		if (!edges_.empty() && edge - edges_.back().time < laws.frameDuration(target->settings.frame))
			overrun_ = true;
		else
			edges_.push({ target->request, edge });
	}

	return overrun_ && !overrunBefore;
}

TimePoint Trigger::queuedAt(uint32_t request) const
{
	const Entry *batch = std::ranges::lower_bound(queued_, request, {}, &Entry::request);
	return batch == queued_.end() ? TimePoint::max() : batch->time;
}

std::optional<TimePoint> Trigger::edgeOf(uint32_t request) const
{
	const Entry *edge = std::ranges::find(edges_, request, &Entry::request);
	return edge == edges_.end() ? std::nullopt : std::optional(edge->time);
}

std::optional<TimePoint> Trigger::timeOf(uint32_t request) const
{
	if (mode_ == TriggerMode::Pin)
		return edgeOf(request);
	return enabled() ? queuedAt(request) : TimePoint::min();
}

} /* namespace parcam::trigger */
