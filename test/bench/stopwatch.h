/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times several cases in turn, so that a busy machine slows them all alike */

#pragma once

#include <algorithm>
#include <chrono>
#include <deque>
#include <functional>
#include <sys/resource.h>
#include <vector>

namespace parcam::bench {

/* Milliseconds for one frame. */
struct FrameCost {
	/* That of the fastest round, which other work disturbed least. */
	double wall = 0.0;
	/* The mean, over all threads. The kernel counts it too coarsely for one round. */
	double user = 0.0;
};

class Stopwatch
{
public:
	using Work = std::function<void(unsigned int frame)>;

	/* run() fills in the result. Each round starts with `prepare`, which is not timed. */
	const FrameCost &add(Work work, std::function<void()> prepare)
	{
		return cases_.emplace_back(Case{ std::move(work), std::move(prepare), {}, {} }).timing;
	}

	void run(unsigned int rounds, unsigned int frames)
	{
		for (unsigned int round = 0; round < rounds; round++) {
			for (Case &each : cases_) {
				each.prepare();
				each.work(frames - 1);

				const double user = userTime();
				const auto start = std::chrono::steady_clock::now();
				for (unsigned int frame = 0; frame < frames; frame++)
					each.work(frame);
				const Milliseconds wall = std::chrono::steady_clock::now() - start;

				each.walls.push_back(wall.count() / frames);
				each.timing.user += (userTime() - user) / frames / rounds;
			}
		}

		for (Case &each : cases_)
			each.timing.wall = std::ranges::min(each.walls);
	}

private:
	using Milliseconds = std::chrono::duration<double, std::milli>;

	struct Case {
		Work work;
		std::function<void()> prepare;
		std::vector<double> walls;
		FrameCost timing;
	};

	static double userTime()
	{
		rusage usage{};
		getrusage(RUSAGE_SELF, &usage);
		return Milliseconds(std::chrono::seconds(usage.ru_utime.tv_sec) +
				    std::chrono::microseconds(usage.ru_utime.tv_usec))
			.count();
	}

	std::deque<Case> cases_;
};

} /* namespace parcam::bench */
