/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells day from night, also while infrared reaches the sensor */

#pragma once

#include <optional>

#include <libcamera/internal/vector.h>

#include "parcam/base/night.h"

namespace parcam::ipa {

/*
 * Only a frame behind the filter measures visible light. So at dusk the filter
 * and the lamp are switched one after the other, and each step shows how much
 * infrared it adds. Light beyond that may be the dawn. The steps are then undone
 * one after the other, and the first that finds darkness learns the infrared anew.
 */
class DayNight
{
public:
	using Rgb = libcamera::RGB<double>;

	struct Reading {
		TimePoint start;
		Duration exposure;
		/* The frame's mean of each raw colour, on the scale that makes green's the Lux. */
		Rgb lux;
		/* By how much an underexposed frame may be wrong. */
		double doubt = 0.0;
		/* The exposure suits the light, or will not get any better. */
		bool steady = true;
	};

	/* A stream begins, with the filter in and the lamp off. What was learnt in the last one holds. */
	void start(const NightOptions &options, bool mono);
	void observe(const Reading &reading);

	NightState state() const;
	/* Whether infrared may have reached the last frame. */
	bool night() const { return phase_ != Phase::Day; }
	/* The stream has yet to reach its first state, for which no delay applies. */
	bool starting() const { return starting_; }

private:
	enum class Phase : uint8_t {
		Day,
		/* With the filter out and the lamp off, and then with the lamp on. */
		MeasureAmbient,
		MeasureLamp,
		Night,
		/* With the lamp off, and then with the filter in. */
		CheckAmbient,
		CheckVisible,
	};

	/* The part of a reading that is known to be invisible. */
	struct Infrared {
		/* Two upper bounds on the rest of a reading. */
		double restByLevel(const Rgb &lux) const;
		double rest(const Rgb &lux) const;

		double level = 0.0;
		/* The ambient part fades with the dusk. A reading below this shows that a lamp's part has changed. */
		double floor = 0.0;
		/* A unit vector, if a lamp has shown its colour. */
		std::optional<Rgb> colour{};
	};

	void enter(Phase phase);
	bool hasSettled(const Reading &reading);
	bool lasts(bool condition, Duration step);
	double dawnLevel() const;

	void watchDay(const Reading &reading, Duration step);
	void watchNight(const Reading &reading, Duration step);
	void measure(const Reading &reading);
	void learnAmbient(const Rgb &lux);
	void learnLamp(const Rgb &lux);

	NightOptions options_;
	bool mono_ = false;
	Phase phase_ = Phase::Day;
	bool starting_ = true;

	std::optional<TimePoint> lastFrame_;
	/* Since the phase's first settled frame. */
	Duration inPhase_{};
	/* What the hardware needs for the last change, and when it will have had that. */
	std::optional<Duration> settling_;
	TimePoint settled_{};
	/* The time for which the light has called for a switch, less that for which it has not. */
	Duration evidence_{};
	Duration unexplained_{};

	/* The last readings with the filter in, with the lamp off, and with the lamp on. */
	double visible_ = 0.0;
	Rgb ambient_{ 0.0 };
	double lit_ = 0.0;
	Infrared withoutLamp_;
	Infrared withLamp_;
};

} /* namespace parcam::ipa */
