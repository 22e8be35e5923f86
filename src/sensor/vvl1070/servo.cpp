/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The loop from the VVL1070's header back to its ECLK pulses */

#include "servo.h"

#include <ranges>

namespace parcam::sensor::vvl1070 {

namespace {

/* A chip that steps otherwise than foreseen could be chased for ever. */
constexpr unsigned int kMaxCorrections = 3;

} /* namespace */

Counter Servo::estimate() const
{
	Counter counter = confirmed_;
	for (const Burst &burst : underWay_)
		counter.pulse(burst.pulses);
	return counter;
}

std::optional<Pulses> Servo::plan(const Reading &target) const
{
	const Counter counter = estimate();

	const bool satisfied = underWay_.empty() ? settled_ && shown_->target == target
						 : underWay_.back().target == target;
	if (satisfied && counter.restful())
		return std::nullopt;

	return counter.pulsesTo(target, aim_);
}

void Servo::sent(const Reading &target, const Pulses &pulses, TimePoint begin, uint32_t frame)
{
	const std::optional<Burst> previous = underWay_.empty() ? shown_ : underWay_.back();
	const unsigned int attempt = previous && previous->target == target ? previous->attempt + 1 : 0;

	Counter counter = estimate();
	counter.pulse(pulses);
	if (underWay_.full())
		confirmed_.pulse(underWay_.popFront().pulses);
	underWay_.push({ target, pulses, begin, frame, counter.reading(), attempt });
}

void Servo::observe(const Reading &reading, TimePoint started)
{
	/* A value that moves with no pulse sent is a new fault, with corrections of its own. */
	if (settled_ && reading != confirmed_.reading())
		shown_->attempt = 0;

	Counter rival = confirmed_.otherClamp();
	for (; !underWay_.empty() && underWay_.front().begin < started; underWay_.popFront()) {
		shown_ = underWay_.front();
		confirmed_.pulse(shown_->pulses);
		rival.pulse(shown_->pulses);
	}

	/* The chip's own steps show how the datasheet is to be read. */
	if (reading != confirmed_.reading() && reading == rival.reading())
		confirmed_ = rival;

	if (shown_ && reading != confirmed_.reading())
		aim_ = Counter::Aim::Coarse;

	confirmed_.correct(reading);
	if (!shown_)
		return;

	settled_ = reading.legal() && (reading == shown_->landing || shown_->attempt >= kMaxCorrections ||
				       !confirmed_.pulsesTo(shown_->target, aim_).any());
}

std::optional<Reading> Servo::reached() const
{
	return settled_ ? std::optional(shown_->target) : std::nullopt;
}

std::optional<Reading> Servo::foresee(uint32_t frame) const
{
	for (const Burst &burst : underWay_ | std::views::reverse) {
		if (burst.frame <= frame)
			return burst.target;
	}

	if (!shown_)
		return std::nullopt;
	return settled_ ? shown_->target : confirmed_.reading();
}

} /* namespace parcam::sensor::vvl1070 */
