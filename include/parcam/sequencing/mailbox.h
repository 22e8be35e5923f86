/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What other threads leave for a frame source */

#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

#include "parcam/base/ring.h"
#include "parcam/sequencing/plan.h"

namespace parcam::sequencing {

class Mailbox
{
public:
	struct Mail {
		bool newPlan = false;
		/* A source hands out two at the most. */
		Ring<unsigned int, 8> releasedBuffers;
		bool interrupt = false;
	};

	/* A source that waits elsewhere too gives a way to wake it there. */
	explicit Mailbox(std::function<void()> wake = [] {})
		: wake_(std::move(wake))
	{
	}

	void setPlan(Plan plan)
	{
		post([&] {
			std::swap(plan_, plan);
			mail_.newPlan = true;
		});
	}

	/* The frame is done with, and the plan reflects what it showed. */
	void release(unsigned int buffer)
	{
		post([&] { mail_.releasedBuffers.push(buffer); });
	}

	/* Makes FrameSource::next() return. */
	void interrupt()
	{
		post([&] { mail_.interrupt = true; });
	}

	/* A new plan is swapped in, so that the old one is freed by the next setPlan() and not by this thread. */
	Mail take(Plan &plan)
	{
		const std::scoped_lock lock(mutex_);
		if (mail_.newPlan)
			std::swap(plan, plan_);
		return std::exchange(mail_, {});
	}

	/* Until there is mail. */
	void wait(Duration timeout)
	{
		std::unique_lock lock(mutex_);
		arrived_.wait_for(lock, timeout, [this] {
			return mail_.newPlan || !mail_.releasedBuffers.empty() || mail_.interrupt;
		});
	}

private:
	template<typename Change>
	void post(Change change)
	{
		{
			const std::scoped_lock lock(mutex_);
			change();
		}
		arrived_.notify_one();
		wake_();
	}

	const std::function<void()> wake_;
	std::mutex mutex_;
	std::condition_variable arrived_;
	Mail mail_;
	Plan plan_;
};

} /* namespace parcam::sequencing */
