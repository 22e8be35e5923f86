/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a stream's frames that its sensor has stopped or lost its settings */

#include "parcam/sequencing/watchdog.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

namespace parcam::sequencing {

namespace {

/* Frames have stopped once they are later than their own period, and this. */
constexpr Duration kGrace = 500ms;
constexpr Duration kLateStart = 50ms;
constexpr unsigned int kMaxSkipped = 32;
/* In readouts. A start that is heard of this late lay in a backlog, as after SIGSTOP. */
constexpr double kBacklog = 8.0;
/* A chip may reset again at once. After this many, zero is what its offset code gives. */
constexpr unsigned int kBlackAlarms = 3;
constexpr std::string_view kSettingsLost =
	"the black level falls to zero, so the sensor loses its settings; check its supply";

/* The frame after a lost one is skipped too. A link that leaves no others must deliver those that are on time. */
constexpr unsigned int kSuspectsInARow = 8;

constexpr size_t kStartsKept = 32;
constexpr size_t kPeriodsForRate = 7;

} /* namespace */

Watchdog::Watchdog(const sensor::Mode &mode, const board::WatchdogRules &rules)
	: rules_(rules), line_(mode.lineDuration), readout_(mode.readoutDuration), fullScale_(mode.format.maxValue()),
	  rhythm_(mode.lineDuration, mode.readoutDuration)
{
}

void Watchdog::streamStarted(TimePoint now)
{
	lastEvent_ = now;
	rhythm_.clear();
	starts_.clear();
	nextAfterWhole_ = 0;
	firstUnspoilt_ = 0;
	lastWasDamaged_ = false;
	firstRestored_ = 0;
	firstAttended_ = 0;
	skipped_ = 0;
}

TimePoint Watchdog::deadline(TimePoint due) const
{
	if (!rules_.silence)
		return TimePoint::max();

	/* Some receivers say nothing of a frame until it is over. */
	const Duration wait = std::max<Duration>(due + readout_ - lastEvent_, 0s);
	return lastEvent_ + 2 * wait + kGrace;
}

Error Watchdog::silence(TimePoint now) const
{
	return error(ETIMEDOUT, "no frame for {:.1f} s; check the sensor's power, clock and sync lines",
		     toSeconds(now - lastEvent_));
}

Result<FrameStart> Watchdog::frameStarted(const FrameStart &start, TimePoint due)
{
	/* A sensor that has never sent a frame may just be slower than its board file says. */
	const bool hadRun = std::exchange(hasRun_, true);
	const bool first = rhythm_.empty() && !start.sequence;
	if (rules_.stalls && hadRun && first && start.time - start.uncertainty > due + kLateStart)
		return error(ETIMEDOUT, "the sensor was not running when it was programmed; check its clock");

	/* A start that was predicted comes again, as measured. */
	if (!starts_.empty() && starts_.back().sequence == start.sequence)
		starts_.pop_back();
	if (starts_.size() == kStartsKept)
		starts_.pop_front();
	starts_.push_back(start);

	return rhythm_.frameStarted(start, due);
}

void Watchdog::heardLate(uint32_t sequence, Duration lateness)
{
	if (lateness > kBacklog * readout_)
		firstAttended_ = sequence + 1;
}

void Watchdog::excuseLosses(uint32_t sequence)
{
	if (!lastWasDamaged_ && (!rules_.stalls || keptTime(nextAfterWhole_ - 1, sequence)))
		nextAfterWhole_ = sequence;
}

Status Watchdog::frameEnded(uint32_t sequence, Arrival arrival, unsigned int latency)
{
	const Rhythm::Verdict verdict =
		rules_.stalls ? rhythm_.frameEnded(sequence, arrival == Arrival::Damaged) : Rhythm::Verdict::Kept;
	if (verdict == Rhythm::Verdict::Broken)
		return error(EIO, "the frames' rhythm has shifted, so the sensor's clock has stalled; check its source "
				  "and wiring");

	suspicion_.reset();
	followsStall_ = verdict == Rhythm::Verdict::Shifted;
	if (followsDamage(sequence, arrival, latency))
		suspicion_ = "each frame follows one that was lost or damaged; check the sync and clock lines";
	else if (verdict != Rhythm::Verdict::Kept)
		suspicion_ = "frames start out of time; check the sensor's clock and the sync lines";
	else if (sequence < firstRestored_)
		suspicion_ = kSettingsLost;
	return {};
}

/*
 * A frame is exposed while the one before is read out. If that did not arrive
 * whole, the sensor may have stalled or reset in it.
 */
bool Watchdog::followsDamage(uint32_t sequence, Arrival arrival, unsigned int latency)
{
	/* Where the sync pulses outlive the sensor's clock, a cut frame is all that shows of a stall. */
	const bool mayBeCut = rules_.stalls && lastWasDamaged_;

	if (arrival != Arrival::Missing)
		lastWasDamaged_ = arrival == Arrival::Damaged;
	if (arrival != Arrival::Whole)
		return false;

	const uint32_t firstMissing = std::exchange(nextAfterWhole_, sequence + 1);
	if (firstMissing != sequence) {
		/* Across a gap, or by buffers' stamps alone, the timing cannot prove a stall. */
		const bool outOfTime = rules_.stalls && !keptTime(firstMissing - 1, sequence);
		followsStall_ |= outOfTime;

		/* What a slow chip had latched by then shows in further frames. */
		if (outOfTime || mayBeCut || suspectsInARow_ < kSuspectsInARow)
			firstUnspoilt_ = sequence + std::max(latency, 2U) - 1;
	}

	const bool suspect = sequence < firstUnspoilt_;
	if (suspect)
		suspectsInARow_++;
	else if (firstMissing == sequence)
		suspectsInARow_ = 0;
	return suspect;
}

/* Whether a frame started where the rate up to an earlier one would have it. */
bool Watchdog::keptTime(uint32_t before, uint32_t sequence) const
{
	const auto last = std::ranges::find(starts_, before, &FrameStart::sequence);
	const auto next = std::ranges::find(starts_, sequence, &FrameStart::sequence);
	if (last == starts_.begin() || last == starts_.end() || next == starts_.end())
		return false;

	/* The median, since a period that held one stall would hide the next of its kind. */
	std::array<Duration, kPeriodsForRate> periods{};
	size_t count = 0;
	for (auto start = last; start != starts_.begin() && count < periods.size(); --start)
		periods[count++] = (start->time - start[-1].time) / (start->sequence - start[-1].sequence);

	std::ranges::sort(std::span(periods).first(count));
	const Duration period = periods[count / 2];

	/* Timestamps this uncertain cannot show that the clock kept running. */
	const Duration vagueness = std::min(last->uncertainty, Rhythm::kUsualJitter);
	const Duration tolerance = 2 * line_ + Rhythm::kUsualJitter + 2 * vagueness;
	return std::chrono::abs(next->time - last->time - period * (sequence - before)) <= tolerance;
}

/*
 * A write-only chip that resets keeps streaming, and all that tells is that its
 * black offset is gone. It needs no reset, since its driver sends the settings in
 * every frame. But the frames are wrong until this frame's write has shown.
 */
void Watchdog::checkBlack(uint32_t sequence, double black, unsigned int latency)
{
	const double plainlyAboveZero = fullScale_ / 64.0;
	if (black >= 0.5) {
		/* One loss shows in more frames, the slower the chip. */
		blackAlarmsLeft_ = black > plainlyAboveZero ? kBlackAlarms * std::max(latency - 1, 1U) : 0;
	} else if (blackAlarmsLeft_ && rules_.blackLevel) {
		blackAlarmsLeft_--;
		firstRestored_ = sequence + latency;
		suspicion_ = kSettingsLost;
	}
}

Status Watchdog::skipped(uint32_t sequence, std::string_view reason)
{
	if (!rules_.unusableFrames || sequence < firstAttended_ || ++skipped_ < kMaxSkipped)
		return {};
	return error(EIO, "no usable frame among the last {}: {}", kMaxSkipped, reason);
}

} /* namespace parcam::sequencing */
