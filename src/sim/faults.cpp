/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The faults that a board file asks for, and when each strikes */

#include "faults.h"

#include <algorithm>

namespace parcam::sim {

namespace {

/* In the order of their values. */
constexpr std::array<std::string_view, static_cast<size_t>(Fault::Count)> kNames{
	"nack", "bus_error", "late_write", "lost_frame", "short_frame",
	"corrupt_frame", "stray_bits", "stalled_clock", "sensor_reset", "disappear", "late_timestamp"
};

constexpr std::array kLasting{ Fault::StalledClock, Fault::Disappear };
constexpr std::array kOfTheChip{ Fault::StalledClock, Fault::SensorReset, Fault::Disappear };

/* A spoilt write latches in the next frame, and the one after can put it right. */
constexpr unsigned int kFramesToMend = 3;

constexpr Duration kUsualLateness = 10ms;

bool isLasting(Fault kind)
{
	return std::ranges::count(kLasting, kind);
}

FaultRule readRule(const yaml::Node &item)
{
	FaultRule rule;
	rule.kind = static_cast<Fault>(item["kind"].required("a kind of fault, such as lost_frame").index(kNames, 0));
	rule.rate = item["rate"].number(0.0, 1.0, 0.0);

	if (!item["rate"])
		rule.frame = item["frame"].required("frame or rate").integer<uint32_t>(0, UINT32_MAX, 0);
	else if (item["frame"])
		item["rate"].fail("a fault has a frame or a rate; remove one of them");

	if (isLasting(rule.kind) && item["count"])
		item["count"].fail("this kind of fault lasts for a time; give seconds instead");
	if (!isLasting(rule.kind) && rule.kind != Fault::LateTimestamp && item["seconds"])
		item["seconds"].fail("only stalled_clock and disappear last for a time; give count instead");

	rule.count = item["count"].integer<uint32_t>(1, UINT32_MAX, 1);
	if (item["seconds"])
		rule.duration = item["seconds"].number(1e-6, 1e6, 1.0) * 1s;

	return rule;
}

} /* namespace */

std::vector<FaultRule> readFaults(const yaml::Node &list)
{
	std::vector<FaultRule> rules;
	std::ranges::transform(list.items(), std::back_inserter(rules), readRule);
	return rules;
}

Faults::Faults(std::vector<FaultRule> rules, uint64_t seed, const Timeline &timeline, Trace &trace)
	: rules_(std::move(rules)), timeline_(timeline), trace_(trace), random_(Random(seed).fork(Draw::Faults))
{
	arm(timeline_.now());
}

void Faults::arm(TimePoint strike)
{
	for (const FaultRule &rule : rules_) {
		if (rule.frame ? *rule.frame != frames_ : !frames_ || random_.uniform() >= rule.rate)
			continue;

		State &armed = state(rule.kind);
		armed.armed = std::max(armed.armed, rule.count);
		armed.duration = rule.duration;
	}

	if (std::ranges::any_of(kOfTheChip, [this](Fault kind) { return state(kind).armed; }))
		strike_ = std::min(strike_, strike);
}

void Faults::receiverStarted()
{
	if (!lasting(Fault::StalledClock))
		upset_ = false;
}

void Faults::frameStarted(const BusFrame &frame)
{
	frames_++;
	frameDuration_ = frame.linePeriod * frame.lines;
	if (excusedFrames_)
		excusedFrames_--;

	arm(after(frame.start, frame.linePeriod * frame.neededLines / 2));
}

bool Faults::take(Fault kind)
{
	if (!state(kind).armed)
		return false;

	state(kind).armed--;
	trace_.line(fmt::format("fault {}", kNames[static_cast<size_t>(kind)]));

	if (kind == Fault::Nack || kind == Fault::BusError || kind == Fault::LateWrite)
		excusedFrames_ = kFramesToMend;
	return true;
}

Status Faults::present(std::string_view device) const
{
	if (lasting(Fault::Disappear))
		return error(ENODEV, "simulated {}: the device has disappeared", device);
	return {};
}

Duration Faults::holdUp()
{
	return frameDuration_ * std::lerp(0.6, 1.0, random_.uniform());
}

Duration Faults::interruptDelay()
{
	return take(Fault::LateTimestamp) ? state(Fault::LateTimestamp).duration.value_or(kUsualLateness) : Duration();
}

TimePoint Faults::due() const
{
	TimePoint next = strike_;
	for (Fault kind : kLasting) {
		if (state(kind).until != TimePoint::min())
			next = std::min(next, state(kind).until);
	}
	return next;
}

void Faults::run()
{
	const TimePoint now = timeline_.now();

	for (Fault kind : kLasting) {
		if (state(kind).until != TimePoint::min() && !lasting(kind)) {
			state(kind).until = TimePoint::min();
			changed(kind);
		}
	}

	if (now < strike_)
		return;
	strike_ = kNever;

	for (Fault kind : kOfTheChip) {
		if (!take(kind))
			continue;

		State &struck = state(kind);
		if (isLasting(kind))
			struck.until = std::max(struck.until, struck.duration ? after(now, *struck.duration) : kNever);

		/* The pins stay as they were left, which may be half way through a sequence. */
		if (kind == Fault::Disappear)
			excusedFrames_ = 1;
		upset_ = true;
		changed(kind);
	}
}

} /* namespace parcam::sim */
