/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Threads that share out the jobs of one frame */

#include "thread_pool.h"

#include <chrono>
#include <pthread.h>
#include <sched.h>
#include <system_error>
#include <utility>

namespace parcam::isp {

namespace {

/* The last jobs are short, and often end sooner than a sleeping thread can be woken. */
constexpr std::chrono::microseconds kSpinTime{ 150 };

} /* namespace */

ThreadPool::ThreadPool(unsigned int threads, Work work)
	: work_(std::move(work))
{
	/* If the system has no more threads to give, those that there are take all the jobs. */
	try {
		for (unsigned int thread = 1; thread < threads; thread++)
			threads_.emplace_back(&ThreadPool::serve, this, thread);
	} catch (const std::system_error &) {
	}
}

ThreadPool::~ThreadPool()
{
	{
		const std::scoped_lock lock(mutex_);
		stopping_ = true;
	}
	posted_.notify_all();

	for (std::thread &thread : threads_)
		thread.join();
}

/*
 * Linux may wake a thread on its waker's processor although another is idle, and
 * a frame ends before the balancer notices. So the threads may use any of the
 * caller's processors but its present one. A failure here only costs speed.
 */
void ThreadPool::keepOffThisProcessor()
{
	const int processor = threads_.empty() ? -1 : sched_getcpu();
	if (processor < 0 || std::exchange(callersProcessor_, processor) == processor)
		return;

	cpu_set_t others{};
	if (sched_getaffinity(0, sizeof(others), &others) != 0 || CPU_COUNT(&others) < 2)
		return;

	CPU_CLR(processor, &others);
	for (std::thread &thread : threads_)
		pthread_setaffinity_np(thread.native_handle(), sizeof(others), &others);
}

void ThreadPool::run(unsigned int jobs)
{
	keepOffThisProcessor();

	std::unique_lock lock(mutex_);
	jobs_ = jobs;
	taken_ = 0;
	done_ = 0;

	lock.unlock();
	posted_.notify_all();
	lock.lock();

	takeJobs(lock, 0);

	const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
	while (done_ < jobs_ && std::chrono::steady_clock::now() < deadline) {
		lock.unlock();
		std::this_thread::yield();
		lock.lock();
	}
	finished_.wait(lock, [&] { return done_ == jobs_; });
}

void ThreadPool::serve(unsigned int thread)
{
	pthread_setname_np(pthread_self(), "parcam-isp");

	std::unique_lock lock(mutex_);
	while (!stopping_) {
		takeJobs(lock, thread);
		finished_.notify_one();
		posted_.wait(lock, [&] { return stopping_ || taken_ < jobs_; });
	}
}

void ThreadPool::takeJobs(std::unique_lock<std::mutex> &lock, unsigned int thread)
{
	while (taken_ < jobs_) {
		const unsigned int job = taken_++;
		lock.unlock();
		work_(job, thread);
		lock.lock();
		done_++;
	}
}

} /* namespace parcam::isp */
