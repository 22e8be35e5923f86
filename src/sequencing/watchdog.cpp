/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a stream's frames that its sensor has stopped or lost its settings */

#include "parcam/sequencing/watchdog.h"

namespace parcam::sequencing {

using sensor::FrameClock;

namespace {

/* Frames have stopped once they are later than their own period, and this. */
constexpr Duration kGrace = 500ms;
constexpr Duration kLateStart = 50ms;
constexpr unsigned int kMaxSkipped = 32;
/* In readouts. A start that is heard of this late lay in a backlog, as after SIGSTOP. */
constexpr double kBacklog = 8.0;
/* A chip may reset again at once. After this many alarms, zero is taken for its true black level. */
constexpr unsigned int kBlackAlarms = 3;
/* The frame after a lost one is skipped too. Limit those skips, or a noisy link would deliver nothing. */
constexpr unsigned int kSuspectsInARow = 8;
/* Frames compared on each side of a shift. More than any latency, so a frame length that latches late is no fault. */
constexpr ptrdiff_t kFramesCompared = 4;

} /* namespace */

TimePoint Watchdog::deadline(TimePoint due) const
{
	/* Some receivers say nothing of a frame until it is over. */
	const Duration wait = std::max<Duration>(due + readout_ - stream_.lastEvent, 0s);
	return rules_.silence ? stream_.lastEvent + 2 * wait + kGrace : TimePoint::max();
}

Error Watchdog::silence(TimePoint now) const
{
	return error(ETIMEDOUT, "no frame for {:.1f} s; check the sensor's power, clock and sync lines",
		     toSeconds(now - stream_.lastEvent));
}

Status Watchdog::frameStarted(const Frame &frame)
{
	/* A sensor that has never sent a frame may just be slower than its board file says. */
	if (std::exchange(hasRun_, true) && rules_.stalls && !frame.start.sequence &&
	    frame.start.time - frame.start.uncertainty > frame.forecast + kLateStart)
		return error(ETIMEDOUT, "the sensor was not running when it was programmed; check its clock");
	return {};
}

void Watchdog::heardLate(uint32_t sequence, Duration lateness)
{
	if (lateness > kBacklog * readout_)
		stream_.firstAttended = sequence + 1;
}

Result<Watchdog::Verdict> Watchdog::frameEnded(const FrameClock &clock, const Report &report, unsigned int latency)
{
	Result<Verdict> verdict = judgeTiming(clock, rules_.stalls ? clock.find(report.sequence) : nullptr);
	PARCAM_TRY(verdict);

	judgeLosses(clock, report, latency, *verdict);
	if (lostSettings(report, latency))
		verdict->suspicion =
			"the black level falls to zero, so the sensor loses its settings; check its supply";
	return verdict;
}

/*
 * A stall shifts the starts of all later frames. A late interrupt shifts one, and the next is back in time.
 * So a shift counts once several frames have kept it. Even then all those interrupts may have been late,
 * unless the shift began with a damaged frame: the receiver can damage a frame, but cannot move the next.
 */
Result<Watchdog::Verdict> Watchdog::judgeTiming(const FrameClock &clock, const Frame *last) const
{
	constexpr std::string_view kOutOfTime = "frames start out of time; check the sensor's clock and the sync lines";

	for (const Frame *first = clock.frames().data() + 1; last && first <= last; first++) {
		const ptrdiff_t count = last - first + 1;
		if (first[-1].outcome == FrameClock::Outcome::Damaged && shifted(clock, first, last, true)) {
			/* If frames stay damaged, the damage is the better clue to report. */
			if (count < kFramesCompared || last->outcome == FrameClock::Outcome::Damaged)
				return Verdict{ kOutOfTime };
			return error(EIO, "the frames' rhythm has shifted, so the sensor's clock has stalled; check "
					  "its source and wiring");
		}

		if (count <= kFramesCompared && shifted(clock, first, last, false))
			return Verdict{ kOutOfTime, count == kFramesCompared };
	}

	return Verdict();
}

/* Whether every frame from the first to the last lags by more than the few frames before the first did. */
bool Watchdog::shifted(const FrameClock &clock, const Frame *first, const Frame *last, bool afterDamage) const
{
	const Frame *origin = first;
	Duration least{};
	Duration most{};
	while (origin > clock.frames().data() && origin->step == 1 && first - origin < kFramesCompared) {
		const Duration lag = -clock.lag(*--origin, first[-1]);
		least = std::min(least, lag);
		most = std::max(most, lag);
	}

	const Duration jitter = afterDamage ? 2 * line_ + FrameClock::kUsualJitter : FrameClock::kBusyJitter;
	const Duration tolerance = jitter + first[-1].start.uncertainty;

	/* Without damage, a shift shows only in a stream that had kept good time at one frame length. */
	const auto undisturbed = [&](const Frame &frame) {
		return !frame.restarted && std::chrono::abs(frame.period - first->period) <= line_;
	};
	const bool steady = first - origin == kFramesCompared && origin->step == 1 && most - least <= tolerance / 2 &&
			    std::all_of(origin, last + 1, undisturbed);

	return (afterDamage ? origin < first : steady) && std::all_of(first, last + 1, [&](const Frame &frame) {
		       const Duration lag = clock.lag(first[-1], frame);
		       const Duration allowed = tolerance + frame.start.uncertainty;
		       /* Only a stall that cuts a frame short can bring the next one forward. */
		       return frame.counted() && (lag > most + allowed || (afterDamage && lag < least - allowed));
	       });
}

/* A frame is exposed while the one before is read out. If that was not whole, the sensor may have stalled or reset. */
void Watchdog::judgeLosses(const FrameClock &clock, const Report &report, unsigned int latency, Verdict &verdict)
{
	const uint32_t sequence = report.sequence;
	const bool outOfTime = rules_.stalls && !keptTime(clock, stream_.nextAfterWhole - 1, sequence);
	if (report.behind && !stream_.lastWasDamaged && !outOfTime)
		stream_.nextAfterWhole = sequence;

	/* Where the sync pulses outlive the sensor's clock, a cut frame is all that shows of a stall. */
	const bool mayBeCut = rules_.stalls && stream_.lastWasDamaged;
	if (report.outcome != FrameClock::Outcome::Missing)
		stream_.lastWasDamaged = report.outcome == FrameClock::Outcome::Damaged;
	if (report.outcome != FrameClock::Outcome::Whole)
		return;

	const bool followsLoss = std::exchange(stream_.nextAfterWhole, sequence + 1) != sequence;
	verdict.mayFollowStall |= followsLoss && outOfTime;

	/* What a slow chip had latched by then shows in further frames. */
	if (followsLoss && (outOfTime || mayBeCut || suspectsInARow_ < kSuspectsInARow))
		stream_.firstUnspoilt = sequence + std::max(latency, 2U) - 1;

	if (sequence < stream_.firstUnspoilt) {
		suspectsInARow_++;
		verdict.suspicion = "each frame follows one that was lost or damaged; check the sync and clock lines";
	} else if (!followsLoss) {
		suspectsInARow_ = 0;
	}
}

bool Watchdog::keptTime(const FrameClock &clock, uint32_t before, uint32_t sequence) const
{
	const Frame *first = clock.find(before);
	const Frame *second = clock.find(sequence);
	if (!first || !second)
		return false;

	/* Very uncertain timestamps cannot show that the clock kept running, so they widen the tolerance little. */
	const Duration uncertainty = std::min(first->start.uncertainty, FrameClock::kUsualJitter);
	return std::chrono::abs(clock.lag(*first, *second)) <= 2 * line_ + FrameClock::kUsualJitter + 2 * uncertainty;
}

/*
 * A write-only chip that resets keeps streaming, and the only sign is that its
 * black offset is gone. It needs no reset, since its driver sends the settings in
 * every frame. But the frames are wrong until this frame's write has shown.
 */
bool Watchdog::lostSettings(const Report &report, unsigned int latency)
{
	if (report.opticalBlack >= 0.5) {
		/* One loss shows in more frames, the slower the chip. */
		const bool plainlyAboveZero = *report.opticalBlack > fullScale_ / 64.0;
		blackAlarmsLeft_ = plainlyAboveZero ? kBlackAlarms * std::max(latency - 1, 1U) : 0;
	} else if (report.opticalBlack && blackAlarmsLeft_ && rules_.blackLevel) {
		blackAlarmsLeft_--;
		stream_.firstRestored = report.sequence + std::max(latency, 1U);
	}
	return report.sequence < stream_.firstRestored;
}

Status Watchdog::skipped(uint32_t sequence, std::string_view reason)
{
	if (!rules_.unusableFrames || sequence < stream_.firstAttended || ++stream_.skipped < kMaxSkipped)
		return {};
	return error(EIO, "no usable frame among the last {}: {}", kMaxSkipped, reason);
}

} /* namespace parcam::sequencing */
