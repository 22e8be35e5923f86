/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip model, and all that it can see of the board */

#include "chip.h"

namespace parcam::sim {

Chip::Chip(Host &host, const ChipDeviations &deviations)
	: host_(host), delayedResponse_(deviations)
{
	pullUp(Pin::Xce);
}

void Chip::setPin(Pin pin, bool level)
{
	if (high(pin) == level)
		return;

	levels_.set(static_cast<size_t>(pin), level);
	edge(pin);
}

void Chip::setClock(Frequency rate)
{
	if (clock_ == rate)
		return;

	clock_ = rate;
	clockChanged();
}

void Chip::run()
{
	alarm_ = kNever;
	alarm();
}

void Chip::expectClock(std::string_view name, Frequency typical) const
{
	constexpr double kTolerance = 0.05;

	if (std::abs(clock_.hertz / typical.hertz - 1.0) > kTolerance)
		violation("{} is {:g} MHz, not {:g} MHz", name, clock_.hertz / 1e6, typical.hertz / 1e6);
}

void Chip::startFrame(std::shared_ptr<BusFrame> frame)
{
	cutFrame();
	lastFrame_ = frame;
	host_.startFrame(std::move(frame));
}

void Chip::cutFrame()
{
	if (!lastFrame_)
		return;

	/* Times are rounded to nanoseconds. */
	const double reached = (now() - lastFrame_->start + 1ns) / lastFrame_->linePeriod;
	if (reached < lastFrame_->lines)
		lastFrame_->lines = static_cast<unsigned int>(reached);
	if (lastFrame_->lines < lastFrame_->neededLines)
		lastFrame_->readout.valid = false;

	lastFrame_.reset();
}

} /* namespace parcam::sim */
