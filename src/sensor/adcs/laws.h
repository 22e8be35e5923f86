/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' row time, exposure and gain laws */

#pragma once

#include "parcam/base/geometry.h"

#include "common/monotonic_laws.h"

namespace parcam::sensor::adcs {

/* What sets the pace, besides the window. Times are in periods of the clock. */
struct RowTiming {
	Frequency clock;
	/* The registers of these names. */
	unsigned int psmp = 4;
	unsigned int astrt = 0;
	unsigned int hblank = 0;
	unsigned int vblank = 0;

	unsigned int rowOverhead = 158;
	bool subRowExposure = true;
	unsigned int subRowOverhead = 109;

	/* Two columns are converted at once. */
	unsigned int columnTime() const { return psmp + astrt + 5; }
	unsigned int rowTime(unsigned int columns) const { return rowOverhead + columns / 2 * columnTime() + hblank; }
};

/* The frame code counts rows. The shutter code counts the sub-row steps that each is split in, if any. */
class AdcsLaws final : public MonotonicLaws
{
public:
	/* The size is that of the rows and columns read. */
	AdcsLaws(const RowTiming &timing, Size size, const WindowTravel &travel = {});

	Duration exposure(ShutterCode code) const override;
	double nominalGain(GainCode code) const override;
	Duration frameDuration(FrameCode code) const override;
	ShutterCode longestShutter(FrameCode code) const override;
	WindowTravel windowTravel() const override { return travel_; }
	Settings constrain(Settings wanted) const override;

	/* The values of ROWEXP, SROWEXP, VBLANK and the gain registers. */
	uint32_t rowExposure(ShutterCode code) const { return code.value / stepsPerRow_; }
	uint32_t subRowExposure(ShutterCode code) const { return wholeRows_ - code.value % stepsPerRow_; }
	uint32_t verticalBlank(FrameCode code) const;
	static uint32_t amplifier(GainCode code);

private:
	unsigned int subRowTime(uint32_t value) const;

	RowTiming timing_;
	Size size_;
	WindowTravel travel_;
	/* The largest SROWEXP, which adds next to nothing. 0 adds almost a row. */
	uint32_t wholeRows_;
	uint32_t stepsPerRow_;
};

} /* namespace parcam::sensor::adcs */
