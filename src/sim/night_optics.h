/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's movable IR-cut filter and its infrared lamp */

#pragma once

#include <atomic>

#include "parcam/bus/bus.h"

#include "trace.h"

namespace parcam::sim {

/* Any thread may set the pins. They take effect from the next frame that starts. */
class NightOptics
{
public:
	explicit NightOptics(Trace &trace)
		: filterPin_(trace, "night.filter"), lampPin_(trace, "night.lamp")
	{
	}

	void connect(bus::Wiring &wiring);

	/* Lets the filter travel towards the place that its pin asks for. */
	void advance(TimePoint now);
	/* Between streams it gets there. */
	void rest();

	/* The share of the lens that the filter has left. */
	double filterOut() const { return filterOut_; }
	bool lampOn() const { return lampPin_.level; }

private:
	struct Switch final : bus::Pin {
		Switch(Trace &record, std::string_view called)
			: trace(record), name(called)
		{
		}

		Status set(bool high) override;

		Trace &trace;
		const std::string_view name;
		std::atomic<bool> level = false;
	};

	Switch filterPin_;
	Switch lampPin_;
	bool movingOut_ = false;
	double filterOut_ = 0.0;
	TimePoint lastMoved_{};
};

} /* namespace parcam::sim */
