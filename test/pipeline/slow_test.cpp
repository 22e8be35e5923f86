/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An application or an IPA that is slow */

#include <fstream>
#include <signal.h>
#include <thread>

#include "pipeline/open_calls.h"

#include "rig.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;

enum class IpaIn : uint8_t {
	Thread,
	Worker,
};

/* A camera whose IPA runs in a thread or in a worker, whichever the other tests use. */
class Placement
{
public:
	explicit Placement(IpaIn place)
		: forced_(getenv(kVariable)), earlier_(ipaWorkers())
	{
		force(place == IpaIn::Worker);
	}

	~Placement() { force(forced_); }

	pid_t worker() const
	{
		for (pid_t child : ipaWorkers()) {
			if (!std::ranges::count(earlier_, child))
				return child;
		}
		return 0;
	}

	static pid_t thread()
	{
		for (const auto &task : std::filesystem::directory_iterator("/proc/self/task")) {
			std::string name;
			if (std::ifstream(task.path() / "comm") >> name && name == "IPAProxyParcam")
				return std::stoi(task.path().filename());
		}
		return 0;
	}

private:
	static constexpr const char *kVariable = "LIBCAMERA_IPA_FORCE_ISOLATION";

	static void force(bool isolated) { isolated ? setenv(kVariable, "1", 1) : unsetenv(kVariable); }

	const bool forced_;
	const std::vector<pid_t> earlier_;
};

/* A thread that waits for work holds none of libcamera's locks. */
void awaitSleep(pid_t thread)
{
	for (std::string id, name, state; state != "S"; std::this_thread::sleep_for(10ms))
		std::ifstream(fmt::format("/proc/self/task/{}/stat", thread)) >> id >> name >> state;
}

TEST(Slow, AnIpaThreadThatStallsIsAnErrorAndARestartWorks)
{
	const Placement placement(IpaIn::Thread);
	Rig rig("vvl1070");
	rig->configure({ StreamRole::Raw });
	ASSERT_EQ(rig->start(manual(5000, 1.0F)), 0);
	EXPECT_TRUE(rig->stream(2).back().good);

	/* The thread sleeps in the handler until it is told to go on. */
	static std::atomic<bool> stalled;
	stalled = true;
	const auto earlier = signal(SIGUSR1, [](int) {
		while (stalled)
			usleep(10000);
	});
	const pid_t thread = Placement::thread();
	ASSERT_NE(thread, 0);
	awaitSleep(thread);
	ASSERT_EQ(tgkill(getpid(), thread, SIGUSR1), 0);

	EXPECT_FALSE(rig->stream(4).back().good);
	const std::jthread waker([] {
		std::this_thread::sleep_for(300ms);
		stalled = false;
	});
	rig->stop();
	signal(SIGUSR1, earlier);
	EXPECT_THAT(rig.log(), testing::HasSubstr("the IPA module stopped answering"));

	EXPECT_EQ(rig->capture(4).back().get(controls::AeState), controls::AeStateIdle) << "with its controls";
}

TEST(Slow, AWorkerThatPausesFailsNoStreamAndItsLateAnswersReachNoOther)
{
	const Placement placement(IpaIn::Worker);
	Rig rig("vvl1070");
	rig->configure({ StreamRole::Raw });
	const pid_t worker = placement.worker();
	ASSERT_NE(worker, 0);
	ASSERT_EQ(rig->start(), 0);

	ASSERT_EQ(kill(worker, SIGSTOP), 0);
	rig->queue();
	std::this_thread::sleep_for(1s);
	ASSERT_EQ(kill(worker, SIGCONT), 0);
	EXPECT_TRUE(rig->take().good);

	/* libcamera gives up on stop() after two seconds. The requests of the next stream have the same numbers. */
	ASSERT_EQ(kill(worker, SIGSTOP), 0);
	for (int i = 0; i < 4; i++)
		rig->queue(manual(1000, 1.0F));
	rig->stop();
	if (placement.worker() == worker)
		kill(worker, SIGCONT);

	for (const Shot &shot : rig->capture(6, {}, manual(8000, 1.0F)))
		EXPECT_NEAR(shot.get(controls::ExposureTime), 8000, 300);
}

TEST(Slow, ACallbackThatBlocksWithFramesWaitingFailsNoStream)
{
	for (IpaIn place : { IpaIn::Thread, IpaIn::Worker }) {
		const Placement placement(place);
		unsigned int completed = 0;
		Rig rig("vvl1070", "pace: realtime");
		rig->configure({ StreamRole::Raw });

		/* The first pause lets frames queue up, so that the IPA has been called when the second begins. */
		rig->camera().requestCompleted.connect(&completed, [&](libcamera::Request *) {
			if (++completed <= 2)
				std::this_thread::sleep_for(completed == 1 ? 300ms : 3100ms);
		});

		rig->capture(8);
		rig->camera().requestCompleted.disconnect(&completed);
		EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("ERROR")));
	}
}

TEST(OpenCalls, AnAnswerCountsOnlyForTheOldestCallOfItsKindAndNumber)
{
	using pipeline::OpenCalls;
	using enum OpenCalls::Kind;
	using enum OpenCalls::Answer;

	OpenCalls calls;
	calls.open({ ProcessFrame, 3 });
	calls.open({ QueueRequest, 7 });

	EXPECT_EQ(calls.answer({ ProcessFrame, 2 }), Stale);
	EXPECT_EQ(calls.answer({ QueueRequest, 3 }), Stale);
	EXPECT_EQ(calls.answer({ QueueRequest, 7 }), OutOfTurn);
	EXPECT_EQ(calls.answer({ ProcessFrame, 3 }), InTurn);
	EXPECT_EQ(calls.answer({ ProcessFrame, 3 }), Stale) << "a second answer";
	EXPECT_EQ(calls.answer({ QueueRequest, 7 }), InTurn);
	EXPECT_TRUE(calls.empty());
}

} /* namespace */
} /* namespace parcam::test */
