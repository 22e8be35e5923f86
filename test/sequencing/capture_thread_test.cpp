/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture thread's priority */

#include "parcam/sequencing/capture_thread.h"

#include <sys/resource.h>
#include <unistd.h>

#include "support/matchers.h"

namespace parcam::sequencing {
namespace {

class IdleSensor final : public FrameSource
{
public:
	Mailbox &mailbox() override { return mailbox_; }
	bool hasDeadlines() const override { return true; }
	Status start() override { return {}; }
	Result<std::optional<Capture>> next() override { return std::nullopt; }
	void stop() override {}

private:
	Mailbox mailbox_{ [] {} };
};

void streamTwiceWithoutTheRight()
{
	constexpr uid_t kNobody = 65534;
	const rlimit none{};
	if (setrlimit(RLIMIT_RTPRIO, &none) || (!geteuid() && setuid(kNobody)))
		_exit(2);

	for (int stream = 0; stream < 2; stream++) {
		if (!CaptureThread(std::make_unique<IdleSensor>()).begin())
			_exit(1);
	}
	_exit(0);
}

TEST(CaptureThreadDeathTest, WithoutRealTimePriorityItRunsAndSaysSoOnce)
{
	using testing::ContainsRegex;
	EXPECT_EXIT(streamTwiceWithoutTheRight(), testing::ExitedWithCode(0),
		    testing::AllOf(ContainsRegex("real-time priority.*group parcam"),
				   testing::Not(ContainsRegex("real-time.*real-time"))));
}

} /* namespace */
} /* namespace parcam::sequencing */
