/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A receiver with the logic before it */

#pragma once

#include "parcam/capture/fpga/device.h"

namespace parcam::fpga {

class Receiver final : public capture::Receiver
{
public:
	/* Its frame signal rises within the window's first line. */
	static constexpr capture::StartDelay kStartDelay{ 0.0, 1.0 };

	/* The inner receiver must outlive this. */
	Receiver(capture::Receiver &inner, const Device &device)
		: inner_(inner), device_(device)
	{
	}

	~Receiver() override { stopLogic(); }

	/* Identifies the design, or says why it cannot be used. */
	Result<std::string> probe() { return device_.identify(); }
	/* Describes the running stream by the FPGA's counters, or says what is wrong with it. */
	Result<std::string> diagnose();

	Status start(const capture::ReceiverFormat &format) override;
	capture::Storage storage() const override { return marked(inner_.storage()); }
	void stop() override;
	Status rewind() override;
	Result<capture::Event> wait(TimePoint deadline) override;
	capture::RasterBuffer fetch(const capture::RasterBuffer &buffer) override;

	void wake() override { inner_.wake(); }
	void release(unsigned int index) override { inner_.release(index); }

private:
	Status startLogic();
	void stopLogic();
	capture::Storage marked(capture::Storage storage) const;

	capture::Receiver &inner_;
	Device device_;
	WindowPlan plan_;
	bool started_ = false;
};

} /* namespace parcam::fpga */
