/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small test changes of shutter or gain, compensated so that the picture does not show them */

#pragma once

#include "parcam/sensor/description.h"

namespace parcam::ipa {

struct TestStep {
	enum Kind : uint8_t {
		/* A shorter shutter, to show its delay. Digital gain makes up for it. */
		Shutter,
		/* Another gain, to show its delay. The shutter makes up for it if it can. */
		Gain,
		/* Shutter traded for gain, to move the bands of flicker. It is made only if the level stays. */
		Trade,
	};

	/* By this share of its decibels, the real gain exceeds its law. A trade allows for it. */
	sensor::Settings applyTo(const sensor::Settings &settings, const sensor::Laws &laws, double gainExcess) const;

	Kind kind = Shutter;
	/* The least by which the control moves. */
	double share = 0.0;
};

/* Runs one step at a time: holds it for some frames, then waits for the return to normal to show. */
class TestSteps
{
public:
	/* It replaces any step under way. */
	void begin(TestStep step, unsigned int heldFrames, unsigned int framesAfter)
	{
		step_ = step;
		framesAfter_ = framesAfter;
		framesLeft_ = heldFrames + framesAfter;
	}

	void end(TestStep::Kind kind) { framesLeft_ = step_.kind == kind ? 0 : framesLeft_; }
	void nextFrame() { framesLeft_ -= framesLeft_ > 0; }

	bool underWay() const { return framesLeft_ > 0; }
	const TestStep *held() const { return framesLeft_ > framesAfter_ ? &step_ : nullptr; }

private:
	TestStep step_;
	unsigned int framesLeft_ = 0;
	unsigned int framesAfter_ = 0;
};

} /* namespace parcam::ipa */
