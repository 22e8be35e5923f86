/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a live sensor answers its controls, read from its pixels and timestamps */

#pragma once

#include "raw_capturer.h"

namespace parcam::live {

/*
 * The reference settings bring a gauge to half of full scale or less.
 * Only differences of levels count, so black does not.
 */

/* The part of the picture that a measurement reads. */
struct Gauge {
	/* As a share of full scale. Black is part of it. */
	std::function<double(const LiveFrame &)> level = &LiveFrame::centre;
	/* Noise and the pixels' own limit bend the response above this. */
	double highest = 0.85;
};

/* The real rate of frames with these starts, over the one that the period gives. */
sensor::Estimate fitRate(std::span<const FrameStart> starts, Duration period);

/* The frames' real rate over the described one. It needs no light. */
Result<double> measureRate(RawCapturer &capturer);

/* The standard deviation of the level from frame to frame, as a share of the signal. */
Result<double> measureUnsteadiness(RawCapturer &capturer, const sensor::Settings &reference);

enum class Control : uint8_t {
	Shutter,
	Gain,
};

/* How many frames after the metadata the pixels change. None if they follow no such pattern. */
Result<std::optional<int>> measureLag(RawCapturer &capturer, const sensor::Settings &reference, Control control,
				      const Gauge &gauge = {});

struct Linearity {
	Duration shortest;
	Duration longest;
	/* From the best straight line, as a share of full scale. */
	double worst;
};

Result<Linearity> measureLinearity(RawCapturer &capturer, const sensor::Settings &reference);

struct GainPoint {
	sensor::GainCode code;
	double described;
	/* Taking the first gain to be as described. */
	double measured;
};

struct GainCurve {
	/* Codes at which the scene is too bright are missing. */
	std::vector<GainPoint> points;
	/* Measured decibels for each described one, and the furthest that a code lies from that line. */
	double slope = 1.0;
	double worstDecibels = 0.0;
};

Result<GainCurve> measureGains(RawCapturer &capturer, const sensor::Settings &reference,
			       std::span<const sensor::GainCode> codes, const Gauge &gauge = {});

} /* namespace parcam::live */
