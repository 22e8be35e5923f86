/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells day from night, also while infrared reaches the sensor */

#include "ipa/algorithms/day_night.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace parcam::ipa {

namespace {

/* From the start of the next frame until the pins have surely changed. */
constexpr Duration kPinLatency = 50ms;
/* AE gets this long to follow a switch. */
constexpr Duration kExposurePatience = 1s;
/* One frame after a pause must not count for a lasting change. */
constexpr Duration kLongestStep = 500ms;
/* A change that does not look like the dawn is checked all the same, once it has lasted this long. */
constexpr Duration kLongestUnexplained = std::chrono::minutes(10);

/* Taking the filter out multiplies the reading by about this in daylight, and by less than this in any white light. */
constexpr double kDaylightRatio = 1.5;
constexpr double kMostWhiteRatio = 12.0;
/* A check asks for less light than it took to begin it, so that noise cannot fail it. */
constexpr double kCheckShare = 0.75;

/* The errors of a lamp's level and of its colour, as shares of its light. */
constexpr double kLevelError = 0.03;
constexpr double kColourError = 0.02;
/* The dyes are all clear to infrared. At least this share of a white light differs from it in colour. */
constexpr double kLeastColourShare = 0.08;
/* In less light than this, in lux, a colour is mostly the error of the black level. */
constexpr double kLeastForColour = 2.0;
/* A reading below this share of the first shows that headlights were in that one. */
constexpr double kPassedShare = 0.8;

} /* namespace */

double DayNight::Infrared::restByLevel(const Rgb &lux) const
{
	return lux.g() < floor ? lux.g() : lux.g() - level * (1.0 + kLevelError);
}

/* Whatever comes near the lamp raises its light, and leaves its colour. */
double DayNight::Infrared::rest(const Rgb &lux) const
{
	if (!colour)
		return restByLevel(lux);

	const double otherColour = (lux - *colour * lux.dot(*colour)).length();
	const double change = std::min(std::abs(lux.g() - level), lux.g());
	return std::min(restByLevel(lux), (otherColour - kColourError * change) / kLeastColourShare);
}

void DayNight::start(const NightOptions &options, bool mono)
{
	options_ = options;
	mono_ = mono;
	if (options.mode != NightMode::Auto)
		phase_ = options.mode == NightMode::Night ? Phase::Night : Phase::Day;

	starting_ = true;
	settled_ = {};
	settling_.reset();
	if (state() != NightState())
		settling_ = options_.travel;
}

NightState DayNight::state() const
{
	return { .filterOut = options_.hasFilter && phase_ != Phase::Day && phase_ != Phase::CheckVisible,
		 .lampOn = options_.hasLamp && (phase_ == Phase::MeasureLamp || phase_ == Phase::Night) };
}

void DayNight::enter(Phase phase)
{
	const NightState before = state();
	phase_ = phase;
	inPhase_ = evidence_ = unexplained_ = 0s;

	if (state() != before)
		settling_ = state().filterOut != before.filterOut ? options_.travel : 0s;
	if (phase == Phase::Day || phase == Phase::Night)
		starting_ = false;
}

/* Whether the frame's whole exposure came after the last change. */
bool DayNight::hasSettled(const Reading &reading)
{
	if (settling_)
		settled_ = reading.start + kPinLatency + *std::exchange(settling_, std::nullopt);
	return settled_ == TimePoint() || reading.start - reading.exposure >= settled_;
}

/* Passing headlights only set the count back by their own time, so the night comes on a busy road too. */
bool DayNight::lasts(bool condition, Duration step)
{
	evidence_ = std::max(evidence_ + (condition ? step : -step), Duration());
	return condition && (starting_ || evidence_ >= options_.delay);
}

double DayNight::dawnLevel() const
{
	return options_.dayLux * (options_.hasFilter ? kDaylightRatio : 1.0);
}

void DayNight::observe(const Reading &reading)
{
	const Duration passed = std::max(reading.start - lastFrame_.value_or(reading.start), Duration());
	const Duration step = std::min(passed, std::max(kLongestStep, reading.exposure));
	lastFrame_ = reading.start;
	unexplained_ += passed;

	if (!hasSettled(reading))
		return;
	if (options_.mode != NightMode::Auto) {
		starting_ = false;
		return;
	}

	inPhase_ += step;
	Reading usable = reading;
	usable.steady |= inPhase_ > kExposurePatience;

	if (phase_ == Phase::Day)
		watchDay(usable, step);
	else if (phase_ == Phase::Night)
		watchNight(usable, step);
	else if (usable.steady)
		measure(usable);
}

void DayNight::watchDay(const Reading &reading, Duration step)
{
	const double lux = reading.lux.g();
	if (lasts(lux + reading.doubt < options_.nightLux, step) && reading.steady) {
		visible_ = lux;
		enter(Phase::MeasureAmbient);
	} else if (reading.steady || lux - reading.doubt > options_.nightLux) {
		starting_ = false;
	}
}

void DayNight::watchNight(const Reading &reading, Duration step)
{
	if (starting_ && !reading.steady)
		return;

	const double lux = reading.lux.g();
	if (!starting_ && inPhase_ < options_.delay && reading.steady && lux < kPassedShare * lit_)
		learnLamp(reading.lux);

	if (lux < dawnLevel() || std::abs(lux - lit_) < dawnLevel() + kLevelError * lit_)
		unexplained_ = 0s;

	if (lasts(withLamp_.rest(reading.lux) - reading.doubt > dawnLevel(), step) ||
	    unexplained_ > kLongestUnexplained)
		enter(Phase::CheckAmbient);
	else
		starting_ = false;
}

void DayNight::measure(const Reading &reading)
{
	const double lux = reading.lux.g();

	switch (phase_) {
	case Phase::MeasureAmbient:
		/* More than the filter can have hidden is headlights, or else a lamp that is not ours. */
		if (lux > kMostWhiteRatio * visible_ + options_.nightLux && !starting_ && inPhase_ < options_.delay)
			return;
		learnAmbient(reading.lux);
		enter(Phase::MeasureLamp);
		break;

	case Phase::MeasureLamp:
		learnLamp(reading.lux);
		enter(Phase::Night);
		break;

	case Phase::CheckAmbient:
		/* If another's lamp has dimmed, what is left may be daylight too. */
		if (std::min(lux, std::abs(withoutLamp_.restByLevel(reading.lux))) - reading.doubt >
		    kCheckShare * dawnLevel()) {
			enter(Phase::CheckVisible);
			break;
		}
		ambient_ = reading.lux;
		withoutLamp_.level = std::min(withoutLamp_.level, lux);
		withoutLamp_.floor = std::min(withoutLamp_.floor, lux / 2);
		enter(Phase::MeasureLamp);
		break;

	default:
		visible_ = lux;
		enter(lux + reading.doubt < options_.nightLux ? Phase::MeasureAmbient : Phase::Day);
	}
}

void DayNight::learnAmbient(const Rgb &lux)
{
	const double otherLamp = std::max(lux.g() - kMostWhiteRatio * visible_, 0.0);

	ambient_ = lux;
	withoutLamp_ = { .level = std::max(lux.g() - visible_, 0.0), .floor = otherLamp / 2 };
	if (!mono_ && otherLamp > std::max(lux.g() / 2, kLeastForColour))
		withoutLamp_.colour = lux / lux.length();
}

void DayNight::learnLamp(const Rgb &lux)
{
	const Rgb lamp = (lux - ambient_).max(0.0);

	lit_ = lux.g();
	withLamp_ = { withoutLamp_.level + lamp.g(), withoutLamp_.floor + lamp.g() / 2, withoutLamp_.colour };
	if (!mono_ && lamp.g() > std::max(ambient_.g() / 2, kLeastForColour))
		withLamp_.colour = lamp / lamp.length();
}

} /* namespace parcam::ipa */
