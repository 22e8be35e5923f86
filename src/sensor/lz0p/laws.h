/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Sharp parts' shutter, gain and offset laws */

#pragma once

#include "common/monotonic_laws.h"

namespace parcam::sensor::lz0p {

struct Levels {
	/* The value of MAX, if the board file pins it. */
	std::optional<uint32_t> fixedGain;
	/* The offset at which black converts to 0. */
	Voltage zero{ 1.15 };
	/* The converter's span. */
	Voltage fullScale{ 1.0 };
	OffsetCode defaultOffset;

	/* The one that puts black near 16. */
	OffsetCode usualOffset() const;
};

/* Shutter and frame codes count lines. The offset code is OFS. */
class Lz0pLaws final : public MonotonicLaws
{
public:
	/* The values of MAX and AGC. */
	struct Stages {
		uint32_t fixed;
		uint32_t agc;
	};

	/* The frame has the lines that the board's VD gives it, whatever the chip expects. */
	Lz0pLaws(Duration line, Range<uint32_t> frameLines, uint32_t nominalLines, const Levels &levels);

	Duration exposure(ShutterCode code) const override { return code.value * line_; }
	double nominalGain(GainCode code) const override;
	Duration frameDuration(FrameCode code) const override { return code.value * line_; }
	ShutterCode longestShutter(FrameCode code) const override { return { code.value }; }
	Settings constrain(Settings wanted) const override;
	OffsetCode defaultOffset() const override { return levels_.defaultOffset; }
	/* Linear throughout, so below 0 where the converter clips black. */
	double blackLevel(OffsetCode code) const override;

	Stages stages(GainCode code) const;
	/* SHT counts the lines that are not exposed. */
	uint32_t shutterValue(const Settings &codes) const { return codes.frame.value - codes.shutter.value; }

private:
	Duration line_;
	Levels levels_;
	uint32_t maxShutterValue_;
};

Voltage offsetVoltage(OffsetCode code);

inline constexpr uint32_t kLeastFixedGainDb = 3;
inline constexpr uint32_t kMostFixedGainDb = 10;

} /* namespace parcam::sensor::lz0p */
