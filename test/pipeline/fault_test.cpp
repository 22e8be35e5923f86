/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Faults in the sensor, the bus, the IPA and the application; and a soak */

#include <fstream>
#include <malloc.h>
#include <random>
#include <signal.h>
#include <thread>

#include "rig.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

/* An ideal chip before a flat wall, so that every sample of a good frame can be foretold. */
std::string wall(const std::string &faults)
{
	return fmt::format("scene: flat, ideal: true, faults: [{}]", faults);
}

/* Holds each good frame's rows against its metadata, by the response of the first. */
class Inspector
{
public:
	void inspect(const Shot &shot)
	{
		if (!shot.good)
			return;

		const Picture &raw = shot.pictures[0];
		const unsigned int depth = raw.bitDepth();
		const double black = shot.get(controls::SensorBlackLevels)[0] >> (16 - depth);

		for (unsigned int y = 0; y < raw.config.size.height; y += 2) {
			const unsigned int x = y * 7 % raw.config.size.width & ~1U;
			const double level = (raw.sample(x, y) + raw.sample(x + 1, y) + raw.sample(x, y + 1) + raw.sample(x + 1, y + 1)) / 4.0 - black;
			if (!response_)
				response_ = level / shot.exposure();

			const double expected = *response_ * shot.exposure();
			ASSERT_NEAR(level, expected, 0.04 * expected + 1.5) << "frame " << shot.sequence << ", row " << y;
		}
	}

private:
	std::optional<double> response_;
};

/* Exposures that neither clip nor drown on any of the sensors. */
Script randomExposures(std::mt19937 &random)
{
	return [&random](unsigned int, ControlList &list) {
		list = manual(std::uniform_int_distribution(4000, 9000)(random), std::uniform_real_distribution(1.0F, 2.0F)(random));
	};
}

/* A camera of each family, and one on each further bus. */
const std::vector<std::pair<std::string, std::string>> kSetups{
	{ "imx322", "i2c" },
	{ "imx322", "spi" },
	{ "adcs1121", "i2c" },
	{ "lz0p3816", "spi" },
	{ "lz0p3821", "gpio" },
	{ "vvl1070", "gpio" },
};

class Fault : public testing::TestWithParam<std::string>
{
};

TEST_P(Fault, TheStreamResumesAndNoDamagedFrameIsDelivered)
{
	const bool lasts = GetParam() == "stalled_clock" || GetParam() == "disappear";

	for (const auto &[sensor, bus] : kSetups) {
		SCOPED_TRACE(sensor + " on " + bus);
		Rig rig(sensor, wall(fmt::format("{{ kind: {}, frame: 8, {} }}", GetParam(), lasts ? "seconds: 1.5" : "")),
			fmt::format("control: {{ bus: {} }}, {}", bus, quick(sensor)));
		rig->configure({ StreamRole::Raw });

		std::mt19937 random(1);
		Inspector inspector;
		const std::vector<Shot> shots = rig->capture(20, randomExposures(random));
		for (size_t i = 0; i < shots.size(); i++) {
			inspector.inspect(shots[i]);
			EXPECT_TRUE(!i || (shots[i].sequence > shots[i - 1].sequence && secondsBetween(shots[i - 1], shots[i]) > 0));
		}

		EXPECT_THAT(rig.log(), testing::Not(HasSubstr("ERROR")));
	}
}

INSTANTIATE_TEST_SUITE_P(Kinds, Fault,
			 testing::Values("nack", "bus_error", "late_write", "lost_frame", "short_frame", "corrupt_frame",
					 "stalled_clock", "sensor_reset", "disappear"),
			 sensorName);

TEST(Faults, WhenFramesStopRequestsFailAndARestartWorks)
{
	/* At the free pace, no time would pass while start() fails. */
	for (const auto &[kind, pace] : { std::pair("stalled_clock", "free"), std::pair("disappear", "realtime") }) {
		Rig rig("lz0p3821", fmt::format("pace: {}, faults: [{{ kind: {}, frame: 5, seconds: 5 }}]", pace, kind));
		rig->configure({ StreamRole::Raw });

		ASSERT_EQ(rig->start(), 0);
		const std::vector<Shot> shots = rig->stream(10);
		EXPECT_TRUE(shots.front().good);
		EXPECT_FALSE(shots.back().good);
		rig->stop();
		EXPECT_THAT(rig.log(), HasSubstr("resets did not help"));

		bool resumed = false;
		for (int attempt = 0; attempt < 30 && !resumed; attempt++) {
			std::this_thread::sleep_for(250ms);
			resumed = rig->start() == 0 && rig->stream(1)[0].good;
			rig->stop();
		}
		EXPECT_TRUE(resumed) << kind;
	}
}

TEST(Faults, NeitherHeldBuffersNorALongExposureAreATimeout)
{
	Rig live("vvl1070", "pace: realtime");
	live->configure({ StreamRole::Raw });
	ASSERT_EQ(live->start(), 0);
	const Shot before = live->stream(4).back();
	std::this_thread::sleep_for(5s);
	const Shot after = live->stream(1)[0];
	live->stop();

	EXPECT_TRUE(after.good);
	EXPECT_GT(after.sequence - before.sequence, 100U) << "dropped frames show in the sequence";
	EXPECT_THAT(live.log(), testing::Not(testing::ContainsRegex("(WARN|ERROR).*Parcam")));
}

TEST(Faults, AJumpToTenSecondsIsNoTimeout)
{
	Rig rig("imx322", "scene: flat, lux: 0.3");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(6, [](unsigned int request, ControlList &list) {
		list = manual(request == 3 || request == 4 ? 10000000 : 33000, 1.0F);
	});

	EXPECT_EQ(shots[5].sequence, shots[0].sequence + 5);
	EXPECT_NEAR(secondsBetween(shots[2], shots[3]), 10.0, 0.1);
	EXPECT_THAT(rig.log(), testing::Not(testing::ContainsRegex("(WARN|ERROR).*Parcam")));
}

TEST(Faults, AProcessorThatCannotKeepUpDropsFramesAndStaysCurrent)
{
	/* Two outputs of sixteen megapixels on one thread, 183 times a second. */
	Rig rig("adcs1121", "pace: realtime", "threads: 1, options: { modes: 176x144-8 }");
	const auto config = rig->generate({ StreamRole::Viewfinder, StreamRole::VideoRecording });
	for (libcamera::StreamConfiguration &stream : *config) {
		stream.size = { 4096, 4096 };
		stream.bufferCount = 6;
	}
	rig->configure(*config);

	ASSERT_EQ(rig->start(manual(1000, 1.0F)), 0);
	for (int i = 0; i < 6; i++)
		rig->queue();
	std::vector<uint32_t> sequences;
	for (int i = 0; i < 6; i++)
		sequences.push_back(rig->take().sequence);
	rig->stop();

	/* A backlog would serve all six requests from the first six frames. */
	EXPECT_GT(sequences.back() - sequences.front(), 5U);
}

/* The IPA workers that this process has started. */
std::vector<pid_t> workers()
{
	std::vector<pid_t> children;
	for (const auto &task : std::filesystem::directory_iterator("/proc/self/task")) {
		std::ifstream list(task.path() / "children");
		for (pid_t child = 0; list >> child;)
			children.push_back(child);
	}
	return children;
}

TEST(Faults, ADeadIpaWorkerIsAnErrorAndARestartReplacesIt)
{
	const bool isolated = getenv("LIBCAMERA_IPA_FORCE_ISOLATION");
	setenv("LIBCAMERA_IPA_FORCE_ISOLATION", "1", 1);
	const std::vector<pid_t> earlier = workers();
	Rig rig("vvl1070");
	if (!isolated)
		unsetenv("LIBCAMERA_IPA_FORCE_ISOLATION");

	rig->configure({ StreamRole::Viewfinder });
	ASSERT_EQ(rig->start(), 0);
	EXPECT_TRUE(rig->stream(4).back().good);

	std::vector<pid_t> own = workers();
	std::erase_if(own, [&](pid_t child) { return std::ranges::count(earlier, child); });
	ASSERT_EQ(own.size(), 1U);
	kill(own[0], SIGKILL);

	EXPECT_FALSE(rig->stream(6).back().good);
	rig->stop();
	EXPECT_THAT(rig.log(), HasSubstr("the IPA module stopped answering"));

	rig->capture(4);
}

TEST(Faults, TheSensorEndsInStandby)
{
	/* MODE_SEL = 0 is the IMX322's standby, and CONTROL's sleep bit the Agilent parts'. */
	for (const auto &[sensor, run, standby] : { std::tuple("imx322", "1a w 01 00 01", "1a w 01 00 00"),
						    std::tuple("adcs2121", "55 w 38 04", "55 w 38 02"),
						    std::tuple("lz0p3821", "pin stby 0", "pin stby 1"),
						    std::tuple("vvl1070", "pin rst 1", "pin rst 0") }) {
		Rig rig(sensor);
		rig->configure({ StreamRole::Raw });
		rig->capture(3);

		const std::string trace = rig.trace();
		ASSERT_NE(trace.rfind(run), std::string::npos) << sensor;
		EXPECT_NE(trace.find(standby, trace.rfind(run)), std::string::npos) << sensor;
	}
}

/* utils/dev soak raises these. */
unsigned int setting(const char *name, unsigned int fallback)
{
	const char *text = getenv(name);
	return text ? strtoul(text, nullptr, 10) : fallback;
}

struct Usage {
	size_t heapBytes = mallinfo2().uordblks + mallinfo2().hblkhd;
	ptrdiff_t descriptors = std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
};

void expectFlat(const Usage &warm)
{
	const Usage now;
	EXPECT_EQ(now.descriptors, warm.descriptors);
	EXPECT_LT(now.heapBytes, warm.heapBytes + (512 << 10));
}

class Soak : public testing::TestWithParam<std::string>
{
protected:
	void SetUp() override { std::cout << "PARCAM_SOAK_SEED=" << seed_ << std::endl; }

	/* Without a trace, which would grow with the run. */
	std::vector<std::string> board(const std::string &simulate) const
	{
		return { fmt::format("- {{ id: a, sensor: {}, simulate: {{ seed: {}, {} }}, {} }}", GetParam(), seed_, simulate, quick(GetParam())) };
	}

	const unsigned int seed_ = setting("PARCAM_SOAK_SEED", 1);
	std::mt19937 random_{ seed_ };
};

TEST_P(Soak, RandomFaultsAndControls)
{
	constexpr unsigned int kBatch = 50;
	const unsigned int frames = setting("PARCAM_SOAK_FRAMES", 1800) / kSensors.size();

	std::string faults = "{ kind: stalled_clock, rate: 0.002, seconds: 0.7 }, { kind: disappear, rate: 0.002, seconds: 0.3 }";
	for (const char *kind : { "nack", "bus_error", "late_write", "lost_frame", "short_frame", "corrupt_frame", "sensor_reset" })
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
	const unsigned int starts = (setting("PARCAM_SOAK_STARTS", 90) + kSensors.size() - 1) / kSensors.size();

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
		for (const Shot &shot : shots)
			inspector.inspect(shot);
		if (!warm)
			warm.emplace();
	}

	expectFlat(warm.value());
}

INSTANTIATE_TEST_SUITE_P(Sensors, Soak, testing::ValuesIn(kSensors), sensorName);

} /* namespace */
} /* namespace parcam::test */
