/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A CSI-2 receiver with a bridge before it */

#pragma once

#include "parcam/capture/bridge/tc358746.h"

namespace parcam::bridge {

class BridgedReceiver final : public capture::Receiver
{
public:
	/* The inner receiver and the wires must outlive this. */
	BridgedReceiver(capture::Receiver &inner, const Options &options, const Wiring &wiring)
		: inner_(inner), chip_(options, wiring)
	{
	}

	~BridgedReceiver() override { stopBridge(); }

	/* Identifies the bridge, or says why it cannot be used. */
	Result<std::string> probe();

	Status start(const capture::ReceiverFormat &format) override;
	void stop() override;

	capture::Storage storage() const override { return inner_.storage(); }
	Status rewind() override { return inner_.rewind(); }
	Result<capture::Event> wait(TimePoint deadline) override { return inner_.wait(deadline); }
	void wake() override { inner_.wake(); }
	capture::RasterBuffer fetch(const capture::RasterBuffer &buffer) override { return inner_.fetch(buffer); }
	void release(unsigned int index) override { inner_.release(index); }

private:
	Status startBridge(const capture::ReceiverFormat &format);
	void stopBridge();

	capture::Receiver &inner_;
	Tc358746 chip_;
	bool bridging_ = false;
};

} /* namespace parcam::bridge */
