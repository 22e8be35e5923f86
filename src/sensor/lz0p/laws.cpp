/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Sharp parts' shutter, gain and offset laws */

#include "laws.h"

#include <algorithm>

namespace parcam::sensor::lz0p {

namespace {

/* AGC is 0 to 20 dB. */
constexpr uint32_t kMaxAgc = 127;
constexpr double kAgcStepDb = 20.0 / kMaxAgc;

/*
 * Gain ahead of a noisy stage is worth more than gain after it, so the fixed
 * stage fills first. AGC codes 0 to 6 bridge each of its 1 dB steps.
 */
constexpr uint32_t kMaxFixed = kMostFixedGainDb - kLeastFixedGainDb;
constexpr uint32_t kAgcCodesPerDb = 7;

/* OFS is 0.9 to 1.5 V, and the converter has 255 steps. */
constexpr uint32_t kMaxOffset = 255;
constexpr double kLeastOffsetVolts = 0.9;
constexpr double kOffsetStepVolts = 0.6 / kMaxOffset;
constexpr double kConverterSteps = 255.0;

} /* namespace */

Voltage offsetVoltage(OffsetCode code)
{
	return { kLeastOffsetVolts + code.value * kOffsetStepVolts };
}

OffsetCode Levels::usualOffset() const
{
	constexpr double kBlack = 16.0;

	const double volts = zero.volts + kBlack / kConverterSteps * fullScale.volts;
	const long code = std::lround((volts - kLeastOffsetVolts) / kOffsetStepVolts);
	return { static_cast<uint32_t>(std::clamp<long>(code, 0, kMaxOffset)) };
}

Lz0pLaws::Lz0pLaws(Duration line, Range<uint32_t> frameLines, uint32_t nominalLines, const Levels &levels)
	: line_(line), levels_(levels),
	  /* An SHT past the nominal frame's last line means a whole frame. */
	  maxShutterValue_(std::min(frameLines.min, nominalLines) - 1)
{
	frames_ = { { frameLines.min }, { frameLines.max } };
	shutters_ = { { frameLines.min - maxShutterValue_ }, { frameLines.max } };
	gains_ = { { 0 }, { levels.fixedGain ? kMaxAgc : kMaxFixed * kAgcCodesPerDb + kMaxAgc } };
	offsets_ = { { 0 }, { kMaxOffset } };
}

Settings Lz0pLaws::constrain(Settings wanted) const
{
	Settings settings = MonotonicLaws::constrain(wanted);

	/* Past the end of SHT, every line that VD adds is exposed. */
	settings.frame.value = std::min(settings.frame.value, settings.shutter.value + maxShutterValue_);
	return settings;
}

Lz0pLaws::Stages Lz0pLaws::stages(GainCode code) const
{
	if (levels_.fixedGain)
		return { *levels_.fixedGain, code.value };

	const uint32_t fixed = std::min(code.value / kAgcCodesPerDb, kMaxFixed);
	return { fixed, code.value - fixed * kAgcCodesPerDb };
}

double Lz0pLaws::nominalGain(GainCode code) const
{
	const auto [fixed, agc] = stages(code);
	return decibelsToGain(kLeastFixedGainDb + fixed + agc * kAgcStepDb);
}

double Lz0pLaws::blackLevel(OffsetCode code) const
{
	const double volts = kLeastOffsetVolts + code.value * kOffsetStepVolts - levels_.zero.volts;
	return volts * kConverterSteps / levels_.fullScale.volts;
}

} /* namespace parcam::sensor::lz0p */
