/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures what the Agilent parts' datasheet leaves open */

#include "common/lit_area.h"

#include "adcs.h"

namespace parcam::sensor::adcs {

namespace {

/* The datasheet's sample window has this many lit pixels around the visible area. */
constexpr unsigned int kLitBorder = 4;

/*
 * The overhead is half of a narrow window's row, and a twentieth of a whole
 * one. The clock's own error is the same in both, so their rates tell the two apart.
 */
Status checkRowTime(Instruments &instruments, const RowTiming &timing)
{
	constexpr unsigned int kNarrowColumns = 32;
	constexpr double kTolerance = 1.5;

	const Mode wide = instruments.modes().front();
	const Result<Mode> narrow =
		instruments.adapted({}, { wide.crop.x, wide.crop.y, kNarrowColumns * wide.skip, wide.crop.height });
	PARCAM_TRY(narrow);

	/* In clocks of the assumed length. A long exposure keeps the narrow frames as slow as the wide ones. */
	const auto rowTime = [&](const Mode &mode) -> Result<Estimate> {
		const Laws &laws = *mode.laws;
		const ShutterCode shutter = laws.shutterCode(wide.readoutDuration, Rounding::Down);
		const Result<Estimate> rate =
			instruments.rate(mode, laws.constrain({ shutter, {}, laws.shortestFrame(shutter), {} }));
		PARCAM_TRY(rate);
		return Estimate{ timing.rowTime(mode.format.size.width) / rate->value, rate->error / rate->value };
	};

	const Result<Estimate> longRow = rowTime(wide);
	PARCAM_TRY(longRow);
	const Result<Estimate> shortRow = rowTime(*narrow);
	PARCAM_TRY(shortRow);

	const double extraClocks = timing.rowTime(wide.format.size.width) - timing.rowTime(kNarrowColumns);
	const double ratio = longRow->value / shortRow->value;
	const double clocks = extraClocks / (ratio - 1.0);
	const Estimate overhead{ timing.rowOverhead + clocks - timing.rowTime(kNarrowColumns),
				 clocks * (longRow->error + shortRow->error) * ratio / (ratio - 1.0) };

	instruments.found(Measured::roughly("row_overhead", timing.rowOverhead, overhead, kTolerance, 0));
	return {};
}

/* Behind a black edge of the scene, the window ends on masked pixels, or off the array. */
Status checkFarEdges(Instruments &instruments, const Mode &mode)
{
	const Result<Contrast> windows = instruments.contrast(mode);
	const Result<Rect> lit = windows ? findLitArea(*windows) : windows.error();
	const auto reaches = [&](unsigned int end, unsigned int length) {
		return (length - std::min(end, length)) * mode.skip < kWindowStep;
	};

	const Size size = mode.format.size;
	if (!lit || !reaches(lit->x + lit->width, size.width) || !reaches(lit->y + lit->height, size.height))
		return darkEdges();
	return {};
}

Status checkOrigin(Instruments &instruments)
{
	/* The array's size is not published, but a window in its corner lies within it. */
	Mode corner = instruments.modes().front();
	const Rect assumed = corner.crop;
	corner.crop.x = corner.crop.y = 0;

	const Result<Contrast> windows = instruments.contrast(corner);
	PARCAM_TRY(windows);
	const Result<Rect> lit = findMaskEdges(*windows);
	PARCAM_TRY(lit);
	if (!lit->x)
		return error(EIO, "the array is lit from its first column, so no edge marks the visible area");

	const auto origin = [&](unsigned int firstLit) {
		return (firstLit * corner.skip + kLitBorder + kWindowStep - 1) / kWindowStep * kWindowStep;
	};
	Mode moved = corner;
	moved.crop.x = origin(lit->x);
	moved.crop.y = origin(lit->y);
	if (moved.crop != assumed)
		PARCAM_TRY(checkFarEdges(instruments, moved));

	instruments.found(Measured::exactly("picture_x", assumed.x, moved.crop.x));
	instruments.found(Measured::exactly("picture_y", assumed.y, moved.crop.y));
	return {};
}

Status checkFirstFrames(Instruments &instruments, const Options &options)
{
	const Result<Range<unsigned int>> invalid = instruments.invalidFrames();
	PARCAM_TRY(invalid);

	/* A frame that the receiver loses at a stream's start will not be lost after a change of settings. */
	if (invalid->min != invalid->max && options.invalidFrames >= invalid->min)
		return error(EIO, "{} to {} are invalid; the receiver lost the frames that would tell", invalid->min,
			     invalid->max);

	instruments.found(Measured::exactly("invalid_frames", options.invalidFrames, invalid->max));
	return {};
}

/* By how much two exposures are both longer than described, from the ratio of their pictures. */
Estimate findExcess(double shortClocks, Estimate weak, double longClocks, Estimate strong)
{
	const double ratio = weak.value / strong.value;
	const double doubt = std::hypot(weak.error, ratio * strong.error) / std::abs(strong.value);
	return { (ratio * longClocks - shortClocks) / (1.0 - ratio),
		 doubt * (longClocks - shortClocks) / std::pow(1.0 - ratio, 2) };
}

/*
 * The overhead comes off every exposure, so it shows in the ratio of a short one to a long one.
 * A response that is not straight shows there too, but twice as much with twice the short one.
 */
Status checkSubRow(Instruments &instruments, const RowTiming &timing)
{
	constexpr std::array kMultiples{ 8.0, 1.0, 2.0 };
	/* Enough to lift the read noise above the converter's step. */
	constexpr double kGain = 4.0;
	/* Beyond this, an overhead is lost in the noise. */
	constexpr double kMostRows = 32.0;

	const Result<Duration> light = instruments.workingLight();
	PARCAM_TRY(light);

	const Mode mode = instruments.modes().front();
	const Laws &laws = *mode.laws;
	const Duration clock = timing.clock.period();
	const Duration step = 4 * timing.columnTime() * clock;

	/* Near a whole row, a larger overhead than assumed would leave SROWEXP nothing to add. */
	const Duration leastPart = 5 * step;
	const Duration shortest = std::max(*light / kGain / kMultiples[0], leastPart);
	if (shortest > kMostRows * mode.lineDuration)
		return error(EIO, "it shows only in short exposures; add light");

	const GainCode gain = laws.gainCode(*light / (kMultiples[0] * shortest), Rounding::Nearest);
	std::vector<Settings> settings;
	for (double multiple : kMultiples) {
		const Duration rows = std::floor(multiple * shortest / mode.lineDuration) * mode.lineDuration;
		const ShutterCode shutter =
			laws.shutterCode(std::max(multiple * shortest, rows + leastPart), Rounding::Down);
		settings.push_back(laws.constrain({ shutter, gain, laws.shortestFrame(shutter), {} }));
	}

	const Result<std::vector<Estimate>> strengths = instruments.strengths(settings);
	PARCAM_TRY(strengths);

	const auto excessOf = [&](size_t i) {
		return findExcess(laws.exposure(settings[i].shutter) / clock, (*strengths)[i],
				  laws.exposure(settings[0].shutter) / clock, strengths->front());
	};
	const Estimate excess = excessOf(1);
	const double doubt = std::max(excess.error, std::abs(excessOf(2).value - excess.value));
	if (!(doubt < step / clock / 2))
		return error(EIO, "it takes a still scene with detail, in brighter or steadier light");

	/* Too small a value takes SROWEXP past its limit, so the one to save is the largest that fits. */
	const double overhead = timing.subRowOverhead - excess.value;
	const bool agrees = excess.value >= -2 * doubt && excess.value <= timing.columnTime() + 2 * doubt;
	instruments.found({ "sub_row_overhead", std::to_string(timing.subRowOverhead),
			    std::to_string(std::max(std::lround(overhead + doubt), 0L)), agrees });
	return {};
}

} /* namespace */

void checkAssumptions(Instruments &instruments, const Options &options)
{
	instruments.check("row time", [&] { return checkRowTime(instruments, options.timing); });
	instruments.check("origin", [&] { return checkOrigin(instruments); });
	instruments.check("first frames", [&] { return checkFirstFrames(instruments, options); });
	if (options.timing.subRowExposure)
		instruments.check("sub-row time", [&] { return checkSubRow(instruments, options.timing); });
}

} /* namespace parcam::sensor::adcs */
