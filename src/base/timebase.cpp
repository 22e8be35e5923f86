/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The system's time */

#include "parcam/base/timebase.h"

#include <thread>

namespace parcam {

namespace {

class SystemTimebase final : public Timebase
{
public:
	TimePoint now() const override { return std::chrono::steady_clock::now(); }

	void sleepUntil(TimePoint time) override
	{
		/* A sleep overshoots by 50 us or so, which is too much between a pin's edges. */
		if (time - now() > 10us)
			std::this_thread::sleep_until(std::chrono::ceil<std::chrono::nanoseconds>(time));

		while (now() < time) {
		}
	}
};

} /* namespace */

Timebase &systemTimebase()
{
	static SystemTimebase timebase;
	return timebase;
}

} /* namespace parcam */
