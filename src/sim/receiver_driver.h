/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What software adds to the simulated receiver: the choice of a window, and the frames' start times */

#pragma once

#include "parcam/capture/event_queue.h"

#include "receiver.h"

namespace parcam::sim {

/* It knows no more of a frame than the V4L2 back end would. */
class ReceiverDriver final : public capture::Receiver
{
public:
	ReceiverDriver(sim::Receiver &hardware, const Options &options)
		: hardware_(hardware), options_(options)
	{
	}

	Status start(const capture::ReceiverFormat &format) override;
	capture::Storage storage() const override { return hardware_.storage(); }
	void stop() override;
	Status rewind() override { return hardware_.rewind(); }
	Result<capture::Event> wait(TimePoint deadline) override;
	void wake() override { hardware_.wake(); }
	void release(unsigned int index) override { hardware_.release(index); }

private:
	Result<Size> chooseWindow(const Raster &raster) const;
	Result<capture::Event> waitForStamps(TimePoint deadline);

	sim::Receiver &hardware_;
	const Options &options_;

	capture::ReceiverFormat format_;
	/* For a receiver with no frame-start events, whose starts follow from its buffers' timestamps. */
	std::optional<capture::EventQueue> stamps_;
};

} /* namespace parcam::sim */
