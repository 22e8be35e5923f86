/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stalls that cut no frame, which the chip models cannot make, and what is no fault */

#include "parcam/sequencing/watchdog.h"

#include <set>

#include "support/matchers.h"

namespace parcam::sequencing {
namespace {

using Arrival = sensor::FrameClock::Outcome;
using testing::ElementsAre;
using testing::IsEmpty;

sensor::Mode someMode()
{
	sensor::Mode mode;
	mode.format.bitDepth = 8;
	mode.lineDuration = 30us;
	mode.readoutDuration = 30ms;
	return mode;
}

/* A watchdog and its clock, told of each frame as the sequencer tells them. */
class WatchedStream : public Watchdog
{
public:
	explicit WatchedStream(const board::WatchdogRules &rules = {})
		: Watchdog(someMode(), rules)
	{
	}

	/* The driver forecasts a start that long after the one before. Returns what the driver is told. */
	Result<FrameStart> start(const FrameStart &start, Duration period, bool restarted = false)
	{
		const TimePoint forecast = clock_.last() ? clock_.last()->widened.time + period : TimePoint(period);
		if (restarted)
			clock_.expect(forecast - 1ms);
		clock_.expect(forecast);
		clock_.started(start);
		PARCAM_TRY(frameStarted(*clock_.last()));
		return clock_.last()->widened;
	}

	Status end(const Report &report, unsigned int latency = 2)
	{
		clock_.ended(report.sequence, report.outcome);
		const Result<Verdict> verdict = frameEnded(clock_, report, latency);
		PARCAM_TRY(verdict);
		verdict_ = *verdict;
		return {};
	}

	bool suspicion() const { return !verdict_.suspicion.empty(); }
	bool mayFollowStall() const { return verdict_.mayFollowStall; }

private:
	sensor::FrameClock clock_{ someMode().lineDuration, someMode().readoutDuration };
	Verdict verdict_;
};

/* The time before a frame, in milliseconds: what the driver expected, and what passed. */
struct Period {
	double expected;
	double measured;
	enum : uint8_t {
		Plain,
		Damaged,
		Lost,
		Retimed,
	} kind = Plain;
};

using Periods = std::vector<Period>;

Periods operator+(Periods a, const Periods &b)
{
	a.insert(a.end(), b.begin(), b.end());
	return a;
}

const Periods kTen(10, { 33, 33 });

struct Outcome {
	/* The first frame that calls for a reset, and those before it that were held back. */
	std::optional<uint32_t> fault;
	std::vector<uint32_t> suspects;
	std::vector<uint32_t> afterStalls;
};

Outcome watch(const Periods &periods, const board::WatchdogRules &rules = {}, Duration uncertainty = 15us)
{
	WatchedStream watchdog(rules);
	Outcome outcome;

	TimePoint time{};
	watchdog.streamStarted(time);

	for (uint32_t sequence = 0; sequence < periods.size() && !outcome.fault; sequence++) {
		const Period &period = periods[sequence];
		time += period.measured * 1ms;
		if (period.kind == Period::Lost)
			continue;

		const Arrival arrival = period.kind == Period::Damaged ? Arrival::Damaged : Arrival::Whole;
		const bool restarted = period.kind == Period::Retimed;
		if (!watchdog.start({ sequence, time, uncertainty }, period.expected * 1ms, restarted) ||
		    !watchdog.end({ sequence, arrival }))
			outcome.fault = sequence;
		else if (watchdog.suspicion())
			outcome.suspects.push_back(sequence);
		if (watchdog.mayFollowStall())
			outcome.afterStalls.push_back(sequence);
	}

	return outcome;
}

TEST(Watchdog, ALastingShiftMayBeAStallButIsNoCauseForAReset)
{
	for (const double period : { 33.0, 51.0 }) {
		const Periods steady(10, { 33, period });
		const Outcome outcome = watch(steady + Periods{ { 33, period + 6 } } + steady);
		EXPECT_EQ(outcome.fault, std::nullopt);
		EXPECT_THAT(outcome.suspects, ElementsAre(10, 11, 12, 13));
		EXPECT_THAT(outcome.afterStalls, ElementsAre(13));
	}
}

TEST(Watchdog, NeitherALostFrameNorASecondStallHidesAStall)
{
	EXPECT_THAT(watch(kTen + Periods{ { 33, 43 }, { 33, 33, Period::Lost } } + kTen).afterStalls,
		    testing::Contains(14));
	EXPECT_THAT(watch(kTen + Periods{ { 33, 43 }, { 33, 60 } } + kTen).afterStalls, ElementsAre(13));
}

TEST(Watchdog, AShiftAcrossAGapMayBeAStall)
{
	const Periods gap = kTen + Periods{ { 33, 33, Period::Lost } };
	EXPECT_THAT(watch(gap + kTen).afterStalls, testing::IsEmpty());
	EXPECT_THAT(watch(gap + Periods{ { 33, 43 } } + kTen).afterStalls, ElementsAre(11));
	EXPECT_THAT(watch(gap + Periods{ { 33, 43 } } + kTen, {}, 16ms).afterStalls, ElementsAre(11));
}

TEST(Watchdog, AWrongClockAndJitterAreNone)
{
	for (const Periods &periods : { Periods(20, { 33, 51 }), kTen + Periods{ { 33, 35 }, { 33, 31 } } + kTen }) {
		EXPECT_EQ(watch(periods).fault, std::nullopt);
		EXPECT_THAT(watch(periods).suspects, IsEmpty());
	}
}

TEST(Watchdog, AnOutlierCostsOnlyItsOwnFrame)
{
	for (const double by : { 10.0, 25.0 }) {
		const Outcome outcome = watch(kTen + Periods{ { 33, 33 + by }, { 33, 33 - by } } + kTen);
		EXPECT_EQ(outcome.fault, std::nullopt);
		EXPECT_THAT(outcome.suspects, ElementsAre(10));
	}
}

/* Of a chip that is expected every 33 ms. From the first frame given, each start must span its stamp and its edge. */
void expectBoundedStarts(Duration period, Duration lateness, const std::set<uint32_t> &lateFrames, uint32_t first = 0)
{
	WatchedStream watchdog;

	for (uint32_t sequence = 0; sequence < 24; sequence++) {
		const TimePoint truth(sequence * period);
		const Duration late = lateFrames.contains(sequence) ? lateness : 0ms;

		const FrameStart start = *watchdog.start({ sequence, truth + late, {} }, sequence ? 33ms : 0ms);
		if (sequence < first)
			continue;

		EXPECT_NEAR((start.time - start.uncertainty - truth) / 1ms, 0, 1e-3) << sequence;
		EXPECT_NEAR(2 * start.uncertainty / 1ms, late / 1ms, 1e-3) << sequence;
	}
}

TEST(Watchdog, TheDriverIsToldThatALateStartMayHaveBeenOnTime)
{
	expectBoundedStarts(33ms, 10ms, { 4, 5 });
	expectBoundedStarts(33ms, 10ms, { 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 });
	expectBoundedStarts(33ms, 10ms, { 0, 1, 2 });
	expectBoundedStarts(33ms, 10ms, { 1 });
}

TEST(Watchdog, SlightLatenessIsAllowedForFromAStreamsSecondStart)
{
	for (const Duration lateness : { 40us, 300us, 500us, 2000us }) {
		SCOPED_TRACE(lateness / 1us);
		expectBoundedStarts(33ms, lateness, { 1, 8, 9, 10, 17, 19, 21 });
	}
}

TEST(Watchdog, OnceAClocksRateIsKnownItsErrorIsNoLateness)
{
	for (const double scale : { 0.97, 0.999, 1.001, 1.03 }) {
		SCOPED_TRACE(scale);
		expectBoundedStarts(33ms * scale, 200us, { 8, 15 }, 3);
	}
}

TEST(Watchdog, NoPatternOfOutliersCallsForAReset)
{
	for (const double by : { 3.0, 5.0, 7.0, 10.0 }) {
		for (unsigned int late = 0; late < 1U << 10; late++) {
			Periods periods = kTen + kTen + kTen;
			for (unsigned int i = 0; i < 10; i++) {
				periods[10 + i].measured += by * (late >> i & 1);
				periods[11 + i].measured -= by * (late >> i & 1);
			}
			ASSERT_EQ(watch(periods).fault, std::nullopt) << by << " ms, pattern " << late;
		}
	}
}

TEST(Watchdog, AFrameLengthThatLatchesEarlierOrLaterThanThoughtIsNone)
{
	const Periods slow(10, { 200, 200 });
	EXPECT_EQ(watch(slow + Periods(3, { 33, 200 }) + kTen).fault, std::nullopt);
	EXPECT_EQ(watch(slow + Periods(3, { 200, 33 }) + kTen).fault, std::nullopt);
}

TEST(Watchdog, AChipThatItsDriverRestartsHasNoRhythmToKeep)
{
	const Periods restarts(10, { 33, 33, Period::Retimed });
	EXPECT_EQ(watch(restarts + Periods{ { 33, 43, Period::Retimed } } + restarts).fault, std::nullopt);
}

TEST(Watchdog, AfterADamagedFrameTheNextMustBeOnTime)
{
	const Periods damage{ { 33, 33 }, { 33, 33, Period::Damaged } };
	EXPECT_EQ(watch(damage + kTen).fault, std::nullopt);

	for (const double period : { 34.0, 20.0 }) {
		const Outcome outcome = watch(damage + Periods{ { 33, period } } + kTen);
		EXPECT_EQ(outcome.fault, 5U);
		EXPECT_THAT(outcome.suspects, ElementsAre(2, 3, 4));
	}
}

TEST(Watchdog, DamageIsNoStallWithAnOutlierOrAWrongClock)
{
	const Periods slow(10, { 33, 51 });
	for (const Periods &periods : { kTen + Periods{ { 33, 33, Period::Damaged }, { 33, 43 }, { 33, 23 } } + kTen,
					kTen + Periods{ { 33, 43, Period::Damaged }, { 33, 23 } } + kTen,
					slow + Periods{ { 33, 51, Period::Damaged } } + slow })
		EXPECT_EQ(watch(periods).fault, std::nullopt);
}

/* That many pairs of a lost frame and a whole one. */
Periods everyOtherLost(unsigned int pairs)
{
	Periods periods;
	while (pairs--)
		periods = periods + Periods{ { 33, 33, Period::Lost }, { 33, 33 } };
	return periods;
}

TEST(Watchdog, TheFrameAfterALostOneIsSuspectUnlessEveryOtherIsLost)
{
	EXPECT_THAT(watch(kTen + everyOtherLost(40) + kTen + everyOtherLost(1)).suspects,
		    ElementsAre(11, 13, 15, 17, 19, 21, 23, 25, 101));
}

TEST(Watchdog, EvenThenItMustBeOnTime)
{
	const Periods stall{ { 33, 33, Period::Lost }, { 33, 35 } };
	const Outcome outcome = watch(kTen + everyOtherLost(20) + stall + stall + everyOtherLost(20));
	EXPECT_THAT(outcome.suspects, ElementsAre(11, 13, 15, 17, 19, 21, 23, 25, 51, 53));
	EXPECT_THAT(outcome.afterStalls, ElementsAre(51, 53));
}

TEST(Watchdog, AndMustNotFollowADamagedFrame)
{
	const Periods cut{ { 33, 33, Period::Damaged }, { 33, 33 } };
	EXPECT_THAT(watch(kTen + everyOtherLost(20) + cut).suspects, testing::Contains(51));
}

std::vector<uint32_t> heldBack(const std::vector<double> &blacks, const board::WatchdogRules &rules = {},
			       unsigned int latency = 2)
{
	WatchedStream watchdog(rules);
	std::vector<uint32_t> suspects;

	for (uint32_t sequence = 0; sequence < blacks.size(); sequence++) {
		EXPECT_OK(watchdog.end({ sequence, Arrival::Whole, false, blacks[sequence] }, latency));
		if (watchdog.suspicion())
			suspects.push_back(sequence);
	}
	return suspects;
}

TEST(Watchdog, BlackAtZeroCostsTheFramesUntilTheSettingsAreBack)
{
	EXPECT_THAT(heldBack({ 16, 0, 16, 16 }), ElementsAre(1, 2));
	EXPECT_THAT(heldBack({ 16, 0, 0, 0, 0, 0, 0 }), ElementsAre(1, 2, 3, 4));
	EXPECT_THAT(heldBack({ 0, 0, 2, 0 }), IsEmpty());
}

TEST(Watchdog, ASlowChipThatLosesItsSettingsTwiceHasThemBackAfterTheSecondTime)
{
	EXPECT_THAT(heldBack({ 16, 0, 0, 0, 0, 0, 16, 16, 16, 16 }, {}, 4), ElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
}

TEST(Watchdog, DamageCostsASlowChipAllTheFramesThatItHadLatched)
{
	WatchedStream watchdog;

	std::vector<uint32_t> suspects;
	for (uint32_t sequence = 0; sequence < 8; sequence++) {
		EXPECT_OK(watchdog.end({ sequence, sequence == 2 ? Arrival::Damaged : Arrival::Whole }, 4));
		if (watchdog.suspicion())
			suspects.push_back(sequence);
	}
	EXPECT_THAT(suspects, ElementsAre(3, 4, 5));
}

/* The first of a hundred unusable frames that calls for a reset. The machine is away for some of them. */
std::optional<uint32_t> firstOfTooMany(uint32_t away, const board::WatchdogRules &rules = {})
{
	Watchdog watchdog(someMode(), rules);
	for (uint32_t sequence = 0; sequence < 100; sequence++) {
		watchdog.heardLate(sequence, sequence < away ? 1s : 1ms);
		if (!watchdog.skipped(sequence, "lost"))
			return sequence;
	}
	return std::nullopt;
}

TEST(Watchdog, FramesThatWereLostInABacklogAreNotTheSensorsFault)
{
	EXPECT_EQ(firstOfTooMany(0), 31U);
	EXPECT_EQ(firstOfTooMany(50), 81U);
}

TEST(Watchdog, AFrameLostToABusyProcessorDoesNotCostTheNext)
{
	const auto suspected = [](Arrival first, bool behind) {
		WatchedStream watchdog({ .stalls = false });
		EXPECT_OK(watchdog.end({ 0, first }));
		EXPECT_OK(watchdog.end({ 2, Arrival::Whole, behind }));
		return watchdog.suspicion();
	};

	EXPECT_FALSE(suspected(Arrival::Whole, true));
	EXPECT_TRUE(suspected(Arrival::Whole, false));
	EXPECT_TRUE(suspected(Arrival::Damaged, true));
}

TEST(Watchdog, UnlessTheNextIsOutOfTime)
{
	for (const Duration shift : { 0ms, 3ms }) {
		WatchedStream watchdog;
		for (const uint32_t sequence : { 0, 1, 2, 4 }) {
			const TimePoint due(sequence * 33ms);
			EXPECT_OK(watchdog.start({ sequence, due + (sequence == 4 ? shift : 0ms), {} }, 33ms));
			EXPECT_OK(watchdog.end({ sequence, Arrival::Whole, true }));
		}
		EXPECT_EQ(watchdog.suspicion(), shift > 0ms);
	}
}

TEST(Watchdog, EachRuleHasASwitch)
{
	EXPECT_LT(Watchdog(someMode(), {}).deadline({}), TimePoint(1s));
	EXPECT_EQ(Watchdog(someMode(), { .silence = false }).deadline({}), TimePoint::max());
	EXPECT_EQ(firstOfTooMany(0, { .unusableFrames = false }), std::nullopt);
	EXPECT_THAT(heldBack({ 16, 0, 16 }, { .blackLevel = false }), IsEmpty());

	const Outcome stall = watch(kTen + Periods{ { 33, 43 } } + kTen, { .stalls = false });
	EXPECT_EQ(stall.fault, std::nullopt);
	EXPECT_THAT(stall.suspects, IsEmpty());
}

} /* namespace */
} /* namespace parcam::sequencing */
