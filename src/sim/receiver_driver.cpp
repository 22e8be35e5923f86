/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What software adds to the simulated receiver: the choice of a window, and the frames' start times */

#include "receiver_driver.h"

#include <algorithm>

namespace parcam::sim {

Result<Size> ReceiverDriver::chooseWindow(const Raster &raster) const
{
	/* That of the source subdevice. */
	constexpr unsigned int kMostLines = 8192;

	const ReceiverRules &rules = *options_.receiver;
	const auto roundUp = [](unsigned int value, unsigned int step) { return (value + step - 1) / step * step; };
	Size window{ roundUp(raster.size.width, rules.step.width), roundUp(raster.size.height, rules.step.height) };

	const bool tooTall = rules.lines == ReceiverRules::Lines::Counted && window.height > raster.gate.height;
	if (!raster.gate.empty() && (window.width > raster.gate.width || tooTall))
		return error(EINVAL, "simulated {} receiver: it rounds the window to {}x{}, but the sensor sends "
				     "only {}x{}; choose another size",
			     rules.name, window.width, window.height, raster.gate.width, raster.gate.height);

	if (rules.lines == ReceiverRules::Lines::Wrapped) {
		window.height = std::max({ window.height, raster.gate.height, raster.mostLines });
		if (window.height > kMostLines)
			return error(EINVAL, "simulated {} receiver: its buffers must hold all {} lines of the longest "
					     "frame; lower options.longest_sub_frame, or change options.sync",
				     rules.name, window.height);
	}

	return window;
}

Status ReceiverDriver::start(const capture::ReceiverFormat &format)
{
	const Result<Size> window = chooseWindow(format.raster);
	PARCAM_TRY(window);

	capture::ReceiverFormat agreed = format;
	agreed.raster.size = *window;
	PARCAM_TRY(hardware_.start(agreed));

	format_ = format;
	if (!options_.receiver->startEvents) {
		if (!format.raster.wraps())
			agreed.readoutDuration += (window->height - format.raster.size.height) * format.lineDuration;
		stamps_.emplace(agreed);
	}

	return {};
}

void ReceiverDriver::stop()
{
	stamps_.reset();
	hardware_.stop();
}

Result<capture::Event> ReceiverDriver::wait(TimePoint deadline)
{
	if (stamps_)
		return waitForStamps(deadline);

	Result<capture::Event> event = hardware_.wait(deadline);
	if (auto *start = event ? std::get_if<FrameStart>(&*event) : nullptr)
		*start = options_.startDelay.correct(*start, format_);
	return event;
}

Result<capture::Event> ReceiverDriver::waitForStamps(TimePoint deadline)
{
	for (;;) {
		const capture::Event ready = stamps_->take();
		if (!std::holds_alternative<capture::NoEvent>(ready))
			return ready;

		Result<capture::Event> event = hardware_.wait(deadline);
		if (!event || std::holds_alternative<capture::NoEvent>(*event))
			return event;

		if (const auto *end = std::get_if<capture::FrameEnd>(&*event))
			stamps_->filled({ .sequence = end->sequence,
					  .timestamp = hardware_.lastEnd(),
					  .buffer = end->buffer });
	}
}

} /* namespace parcam::sim */
