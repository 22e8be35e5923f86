/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Long runs with random faults, controls, starts and stops */

#include <fstream>
#include <malloc.h>
#include <thread>

#include "support/truth_file.h"

#include "inspector.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;

constexpr size_t kAllowedGrowth = 256 << 10;

/* utils/dev soak raises these. */
unsigned int setting(const char *name, unsigned int fallback)
{
	const char *text = getenv(name);
	return text ? strtoul(text, nullptr, 10) : fallback;
}

/* Another process's heap shows only in the private pages that it has touched. */
size_t bytesOfIpaWorkers()
{
	constexpr std::string_view kKey = "RssAnon:";

	size_t bytes = 0;
	for (const pid_t worker : ipaWorkers()) {
		std::ifstream status(fmt::format("/proc/{}/status", worker));
		for (std::string line; std::getline(status, line);) {
			if (line.starts_with(kKey))
				bytes += std::stoul(line.substr(kKey.size())) << 10;
		}
	}
	return bytes;
}

struct Usage {
	size_t heapBytes = mallinfo2().uordblks + mallinfo2().hblkhd;
	size_t workerBytes = bytesOfIpaWorkers();
	ptrdiff_t descriptors = std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
};

void expectFlat(const Usage &warm)
{
	const Usage now;
	EXPECT_EQ(now.descriptors, warm.descriptors);
	EXPECT_LT(now.heapBytes, warm.heapBytes + kAllowedGrowth);
	EXPECT_LT(now.workerBytes, warm.workerBytes + kAllowedGrowth);
}

class Soak : public testing::TestWithParam<std::string>
{
protected:
	void SetUp() override { std::cout << "PARCAM_SOAK_SEED=" << seed_ << std::endl; }

	/* A random chip with the options that suit it. A trace grows with the run, so it is only on request. */
	std::vector<std::string> board(std::string simulate) const
	{
		/* Any three seeds in a row take each sensor through each receiver. */
		constexpr std::array kReceivers{ "unicam", "cfe", "sun6i" };
		const size_t turn = seed_ + (std::ranges::find(sensors(), GetParam()) - sensors().begin());
		const char *trace = getenv("PARCAM_SOAK_TRACE");
		if (trace)
			simulate += fmt::format(", trace: '{}'", trace);

		const std::string chip = fmt::format("seed: {}, assumptions: random", seed_);
		const TruthFile truth(GetParam(), chip + ", ideal: true");

		return { fmt::format("- {{ id: a, {}, simulate: {{ {}, receiver: {}, {} }} }}",
				     truth.camera(GetParam(), quickMode(GetParam())),
				     chip, kReceivers[turn % kReceivers.size()], simulate) };
	}

	const unsigned int seed_ = setting("PARCAM_SOAK_SEED", 1);
	std::mt19937 random_{ seed_ };
};

TEST_P(Soak, RandomFaultsAndControls)
{
	constexpr unsigned int kBatch = 50;
	const unsigned int frames = setting("PARCAM_SOAK_FRAMES", 1800) / sensors().size();

	std::string faults =
		"{ kind: stalled_clock, rate: 0.002, seconds: 0.7 }, { kind: disappear, rate: 0.002, seconds: 0.3 }";
	faults += ", { kind: stalled_clock, rate: 0.002, seconds: 0.06 }";
	for (const char *kind :
	     { "nack", "bus_error", "late_write", "lost_frame", "short_frame", "corrupt_frame", "sensor_reset" })
		faults += fmt::format(", {{ kind: {}, rate: 0.005 }}", kind);

	Rig rig(board("pace: free, " + wall(faults)));
	const auto config = rig->generate({ StreamRole::Raw, StreamRole::VideoRecording });
	config->at(1).size = { 64, 48 };
	rig->configure(*config);
	ASSERT_EQ(rig->start(), 0);

	const Script script = [&](unsigned int request, ControlList &list) {
		if (!request || random_() % 2)
			randomExposures(random_)(request, list);
		if (request && random_() % 16 == 0)
			list.set(controls::AeEnable, true);
		list.set(controls::Brightness, std::uniform_real_distribution(-2.0F, 2.0F)(random_));
		const auto side = [&] { return static_cast<int>(random_() % 900); };
		list.set(controls::ScalerCrop, libcamera::Rectangle(side() - 100, side() - 100, side(), side()));
	};

	Inspector inspector;
	std::optional<Usage> warm;
	for (unsigned int done = 0; done < frames && !HasFailure(); done += kBatch) {
		for (const Shot &shot : rig->stream(kBatch, script)) {
			ASSERT_TRUE(shot.good) << "after " << done;
			inspector.inspect(shot);
		}
		if (!warm)
			warm.emplace();
	}

	expectFlat(warm.value());
	EXPECT_TRUE(rig->stop().empty());
}

TEST_P(Soak, StartsAndStopsAtRandomMoments)
{
	const unsigned int starts = (setting("PARCAM_SOAK_STARTS", 90) + sensors().size() - 1) / sensors().size();

	Rig rig(board("pace: realtime, " + wall("")));
	Inspector inspector;
	std::optional<Usage> warm;

	for (unsigned int i = 0; i < starts && !HasFailure(); i++) {
		if (!i || random_() % 4 == 0)
			rig->configure({ StreamRole::Raw });
		ASSERT_EQ(rig->start(manual(6000, 1.0F)), 0);

		const unsigned int requests = i ? random_() % 5 : 4;
		for (unsigned int request = 0; request < requests; request++)
			rig->queue();
		std::this_thread::sleep_for(random_() % 2 ? 1us * (random_() % 2000) : 1ms * (random_() % 200));

		const std::vector<Shot> shots = rig->stop();
		ASSERT_EQ(shots.size(), requests);
		inspector.newStream();
		for (const Shot &shot : shots)
			inspector.inspect(shot);
		if (!warm)
			warm.emplace();
	}

	expectFlat(warm.value());
}

TEST(Memory, ALeakOfAHundredBytesAFrameWouldShow)
{
	constexpr unsigned int kFrames = 3 * kAllowedGrowth / 2 / 100;
	constexpr unsigned int kBatch = 50;

	Rig rig(std::vector<std::string>{
		"- { id: a, sensor: adcs1121, options: { modes: 176x144-8 }, simulate: { pace: free } }" });
	rig->configure({ StreamRole::Viewfinder });
	ASSERT_EQ(rig->start(), 0);
	rig->stream(kBatch);

	const Usage warm;
	if (getenv("LIBCAMERA_IPA_FORCE_ISOLATION")) {
		EXPECT_GT(warm.workerBytes, 0U);
	}

	for (unsigned int done = 0; done < kFrames; done += kBatch)
		ASSERT_TRUE(rig->stream(kBatch).back().good);

	expectFlat(warm);
	rig->stop();
}

INSTANTIATE_TEST_SUITE_P(Sensors, Soak, testing::ValuesIn(sensors()), sensorName);

} /* namespace */
} /* namespace parcam::test */
