/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What other threads leave for a frame source */

#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "parcam/sequencing/plan.h"

namespace parcam::sequencing {

class Mailbox
{
public:
	struct Mail {
		std::optional<Plan> plan;
		std::vector<unsigned int> releasedBuffers;
		bool interrupt = false;

		bool empty() const { return !plan && releasedBuffers.empty() && !interrupt; }
	};

	/* A source that waits elsewhere too gives a way to wake it there. */
	explicit Mailbox(std::function<void()> wake = [] {})
		: wake_(std::move(wake))
	{
	}

	void setPlan(Plan plan)
	{
		post([&] { mail_.plan = std::move(plan); });
	}

	/* The frame is done with, and the plan reflects what it showed. */
	void release(unsigned int buffer)
	{
		post([&] { mail_.releasedBuffers.push_back(buffer); });
	}

	/* Makes FrameSource::next() return. */
	void interrupt()
	{
		post([&] { mail_.interrupt = true; });
	}

	Mail take()
	{
		const std::scoped_lock lock(mutex_);
		return std::exchange(mail_, {});
	}

	/* Returns whether there is mail. */
	bool wait(Duration timeout)
	{
		std::unique_lock lock(mutex_);
		return arrived_.wait_for(lock, timeout, [this] { return !mail_.empty(); });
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
};

} /* namespace parcam::sequencing */
