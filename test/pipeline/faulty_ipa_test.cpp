/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An IPA whose answers come twice, or not at all */

#include "parcam/base/paths.h"

#include "inspector.h"

namespace parcam::test {
namespace {

using testing::HasSubstr;

/* While it lives, libcamera finds faulty_ipa.cpp's module before parcam's own. */
class IpaFault
{
public:
	explicit IpaFault(const char *fault)
	{
		setenv("PARCAM_IPA_FAULT", fault, 1);
		setenv(kPath, fmt::format("{}/test/pipeline:{}", paths::buildFolder(), path_).c_str(), 1);
	}

	~IpaFault() { setenv(kPath, path_.c_str(), 1); }

private:
	static constexpr const char *kPath = "LIBCAMERA_IPA_MODULE_PATH";

	const std::string path_ = getenv(kPath);
};

TEST(FaultyIpa, AnAnswerThatComesTwiceCountsOnce)
{
	const IpaFault fault("repeat");
	Rig rig("lz0p3821", wall(""));
	rig->configure({ StreamRole::Raw });

	const auto exposureOf = [](unsigned int request) { return static_cast<int32_t>(3000 + 500 * request); };
	const Script ramp = [&](unsigned int request, ControlList &list) { list = manual(exposureOf(request), 1.0F); };
	const std::vector<Shot> shots = rig->capture(12, ramp);

	Inspector inspector;
	for (unsigned int request = 0; request < shots.size(); request++) {
		/* Half of one of the chip's lines. */
		EXPECT_NEAR(shots[request].get(controls::ExposureTime), exposureOf(request), 50);
		inspector.inspect(shots[request]);
	}
	EXPECT_THAT(rig.log(), testing::Not(HasSubstr("ERROR")));
}

TEST(FaultyIpa, ALostAnswerIsAnErrorAndARestartWorks)
{
	const IpaFault fault("lose");
	Rig rig("lz0p3821");
	rig->configure({ StreamRole::Raw });

	ASSERT_EQ(rig->start(), 0);
	const std::vector<Shot> shots = rig->stream(12);
	rig->stop();

	EXPECT_TRUE(shots.front().good);
	EXPECT_FALSE(shots.back().good);
	EXPECT_THAT(rig.log(), HasSubstr("a message to or from the IPA module was lost"));

	/* Too few requests to reach the one whose answer is lost. */
	rig->capture(4);
}

} /* namespace */
} /* namespace parcam::test */
