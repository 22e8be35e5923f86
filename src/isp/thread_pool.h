/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Threads that share out the jobs of one frame */

#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace parcam::isp {

class ThreadPool
{
public:
	using Work = std::function<void(unsigned int job, unsigned int thread)>;

	/* Thread 0 is the caller of run(). */
	ThreadPool(unsigned int threads, Work work);
	~ThreadPool();

	/* Hands out the jobs in order, each to the next free thread, and waits for them all. */
	void run(unsigned int jobs);

private:
	void keepOffThisProcessor();
	void serve(unsigned int thread);
	void takeJobs(std::unique_lock<std::mutex> &lock, unsigned int thread);

	Work work_;

	std::mutex mutex_;
	std::condition_variable posted_;
	std::condition_variable finished_;
	unsigned int jobs_ = 0;
	unsigned int taken_ = 0;
	unsigned int done_ = 0;
	bool stopping_ = false;

	std::vector<std::thread> threads_;
	int callersProcessor_ = -1;
};

} /* namespace parcam::isp */
