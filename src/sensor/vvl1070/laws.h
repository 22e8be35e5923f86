/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's exposure and gain laws */

#pragma once

#include "common/monotonic_laws.h"
#include "counter.h"

namespace parcam::sensor::vvl1070 {

/* 160 lines, and an overhead of 5. */
inline constexpr unsigned int kFrameLines = 165;

enum class GainMethod : uint8_t {
	None,
	/* Analogue output: ECLK pulses past the longest exposure. */
	Pulses,
	/* Digital output: the voltage on USR. */
	Usr,
};

struct Control {
	/* MODE1: the chip sets exposure and gain, and software only reads them. */
	bool automatic = false;
	/* Whether the header reaches the receiver. A converter on AVO alone does not see it. */
	bool header = true;
	GainMethod gain = GainMethod::None;
	Range<Voltage> usr{ { 1.0 }, { 2.0 } };
	uint32_t blackLevel = 16;
};

/*
 * Shutter codes number the legal values of FI and RST. The gain code is the
 * header's count, or else counts 10 mV steps down from the highest USR. The
 * laws hold outside the ranges too, for the values that the chip picks itself.
 *
 * Each doubling of the divisor adds shutter codes for the exposures that only it
 * reaches. The frame code counts lines at the first divisor.
 */
class Vvl1070Laws final : public MonotonicLaws
{
public:
	/* The pixel period is that of the first divisor, and the range counts its doublings. */
	Vvl1070Laws(Duration pixel, const Control &control, Range<unsigned int> doublings = {});

	Duration exposure(ShutterCode code) const override;
	double nominalGain(GainCode code) const override;
	Duration frameDuration(FrameCode code) const override { return code.value * kLinePixels * pixel_; }
	ShutterCode longestShutter(FrameCode code) const override;
	Settings constrain(Settings wanted) const override;

	Voltage usr(GainCode code) const;
	const Ladder &ladder() const { return ladder_; }

	/* The header of a frame with these settings, and the settings of a legal header at the least divisor. */
	Reading reading(const Settings &settings) const;
	Settings settings(const Reading &reading) const;

private:
	Duration pixel_;
	Control control_;
	unsigned int leastDoublings_;
	Ladder ladder_;
};

} /* namespace parcam::sensor::vvl1070 */
