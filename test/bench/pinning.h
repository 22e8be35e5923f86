/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gives a benchmark's threads a processor each */

#pragma once

#include <filesystem>
#include <sched.h>
#include <set>
#include <stdlib.h>
#include <vector>

namespace parcam::bench {

/*
 * Some schedulers keep threads that wake each other on one processor, and only
 * some of the time. This deals out the threads started since the last call to
 * the processors that the program began with, from the given one on.
 */
inline void pinNewThreads(size_t processor)
{
	static std::set<pid_t> pinned;
	static const std::vector<int> allowed = [] {
		cpu_set_t set{};
		sched_getaffinity(0, sizeof(set), &set);

		std::vector<int> cpus;
		for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
			if (CPU_ISSET(cpu, &set))
				cpus.push_back(cpu);
		}
		return cpus;
	}();

	std::error_code ignored;
	for (const auto &task : std::filesystem::directory_iterator("/proc/self/task", ignored)) {
		const pid_t thread = atoi(task.path().filename().c_str());
		if (allowed.empty() || !pinned.insert(thread).second)
			continue;

		cpu_set_t set{};
		CPU_SET(allowed[processor++ % allowed.size()], &set);
		sched_setaffinity(thread, sizeof(set), &set);
	}
}

} /* namespace parcam::bench */
