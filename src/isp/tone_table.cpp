/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve as sixteen straight segments, in tables that fit vector registers */

#include "tone_table.h"

#include <algorithm>
#include <cmath>

#include "lift.h"

namespace parcam::isp {

namespace {

constexpr unsigned int kSteps = 256;
constexpr unsigned int kStepsPerCoarse = kSteps / ToneTable::kEntries;
constexpr double kFullScale = UINT8_MAX << ToneTable::kFractionBits;
/* A joint moves at most this far off the curve to share out its segments' error. */
constexpr double kMaxShift = 0.5 / UINT8_MAX;

/* The first step of a fine entry. */
constexpr unsigned int fineStep(unsigned int index)
{
	return index <= ToneTable::kSingleSteps ? index : 2 * index - ToneTable::kSingleSteps - 1;
}

constexpr unsigned int kFirstCoarse = fineStep(ToneTable::kEntries - 1) / kStepsPerCoarse + 1;

class Curve
{
public:
	explicit Curve(const Params::ToneCurve &points)
	{
		double floor = 0.0;
		for (size_t i = 0; i < points.size(); i++)
			floor = points_[i] = limited(points[i], floor, 1.0);
	}

	double at(double step) const
	{
		const unsigned int i = std::min(pointBefore(step), Params::kTonePoints - 2);
		const double from = Params::toneInput(i) * kSteps;
		const double to = Params::toneInput(i + 1) * kSteps;
		return std::lerp(points_[i], points_[i + 1], (step - from) / (to - from));
	}

	/* The curve's greatest height above, or depth below, the chord between two steps. */
	double bulge(unsigned int from, unsigned int to) const
	{
		const double start = at(from);
		const double slope = (at(to) - start) / (to - from);

		double worst = 0.0;
		for (unsigned int i = pointBefore(from) + 1, last = pointBefore(to); i <= last; i++) {
			const double step = Params::toneInput(i) * kSteps;
			const double distance = points_[i] - start - slope * (step - from);
			if (std::abs(distance) > std::abs(worst))
				worst = distance;
		}
		return worst;
	}

private:
	static unsigned int pointBefore(double step)
	{
		const double position = std::sqrt(step / kSteps);
		return static_cast<unsigned int>(position * (Params::kTonePoints - 1));
	}

	std::array<double, Params::kTonePoints> points_;
};

using Joints = std::array<unsigned int, ToneTable::kEntries + 1>;

/* Starts with every joint that the tables can express, and drops the least missed. */
Joints chooseJoints(const Curve &curve)
{
	std::array<unsigned int, size_t{ 2 } * ToneTable::kEntries> steps{};
	size_t count = 0;
	for (unsigned int i = 0; i < ToneTable::kEntries; i++)
		steps[count++] = fineStep(i);
	for (unsigned int i = kFirstCoarse; i <= ToneTable::kEntries; i++)
		steps[count++] = i * kStepsPerCoarse;

	Joints joints;
	for (; count > joints.size(); count--) {
		size_t cheapest = 1;
		double lowest = INFINITY;
		for (size_t i = 1; i + 1 < count; i++) {
			const double cost = std::abs(curve.bulge(steps[i - 1], steps[i + 1]));
			if (cost < lowest) {
				lowest = cost;
				cheapest = i;
			}
		}
		std::shift_left(steps.begin() + cheapest, steps.end(), 1);
	}

	std::copy_n(steps.begin(), joints.size(), joints.begin());
	return joints;
}

/* Black and white stay on the curve. */
double heightOf(const Curve &curve, const Joints &joints, size_t i)
{
	const double height = curve.at(joints[i]);
	if (i == 0 || i + 1 == joints.size())
		return height;

	const double bulges = curve.bulge(joints[i - 1], joints[i]) +
			      curve.bulge(joints[i], joints[i + 1]);
	return std::min(height + std::clamp(bulges / 4, -kMaxShift, kMaxShift), curve.at(kSteps));
}

void set(ToneTable::WordEntries &entries, size_t index, long value)
{
	entries.low[index] = static_cast<uint8_t>(value);
	entries.high[index] = static_cast<uint8_t>(value >> 8);
}

} /* namespace */

ToneTable ToneTable::fit(const Params::ToneCurve &points)
{
	/* Makes the dropping of the fraction round to the nearest. */
	constexpr double kRounding = ((1 << kFractionBits) - 1) / 2.0;

	const Curve curve(points);
	const Joints joints = chooseJoints(curve);
	ToneTable table{};

	const auto valueAt = [&](size_t joint) {
		return std::lround(heightOf(curve, joints, joint) * kFullScale + kRounding);
	};

	/* Slopes round down, so no segment ends above the start of the next. */
	long start = valueAt(0);
	for (size_t i = 0; i < kEntries; i++) {
		const long width = joints[i + 1] - joints[i];
		const long rise = std::clamp(valueAt(i + 1) - start, 0L, INT16_MAX * width / kSteps);
		const long slope = rise * kSteps / width;

		set(table.slope, i, slope);
		set(table.intercept, i, start - (slope * joints[i] + kSteps / 2) / kSteps);
		start += rise;
	}

	const auto segmentAt = [&](unsigned int step) {
		return static_cast<uint8_t>(std::ranges::upper_bound(joints, step) - joints.begin() - 1);
	};
	for (unsigned int i = 0; i < kEntries; i++)
		table.fine[i] = segmentAt(fineStep(i));
	for (unsigned int i = kFirstCoarse; i < kEntries; i++)
		table.coarse[i] = segmentAt(i * kStepsPerCoarse) - table.fine.back();

	return table;
}

void tabulate(const Params::ToneCurve &points, std::span<int16_t> tones)
{
	const Curve curve(points);
	for (size_t x = 0; x < tones.size(); x++) {
		/* The highest input stands for white. */
		const double step =
			x + 4 < tones.size() ? static_cast<double>(x) * kSteps / ToneTable::kInputs : kSteps;
		tones[x] = rounded(curve.at(step) * (UINT8_MAX << kToneBits) + kHalfCode);
	}
}

DetailCurve DetailCurve::fit(const Params::ToneCurve &points, int offset, const LiftSetup &lift, double scale)
{
	const Curve curve(points);
	const auto rootOf = [&](double level) { return std::sqrt((level + offset) * kWhite); };

	DetailCurve detail{};
	detail.span = rounded(rootOf(lift.white));
	if (lift.enabled) {
		/* What shows as mid grey gets two and a half segments, if it would have less than half of that. */
		constexpr double kShadowShare = 1.0 / 3;
		const double bottom = rootOf(0);
		const double knee = std::max(rootOf(lift.grey) - bottom, 1.0);
		const double stretch = (kShadowShare * (detail.span - bottom) - knee) / (1 - kShadowShare) / knee;

		detail.bottom = rounded(bottom);
		detail.span = static_cast<int16_t>(detail.span - detail.bottom);
		detail.knee = rounded(std::min(knee, detail.span / 4.0));
		detail.stretch = rounded(std::max(stretch, 1.0));
	}

	const int stretched = detail.knee * detail.stretch;
	detail.toSegment = static_cast<int16_t>(((kSegments << 15) - (1 << 14) - 1) / (detail.span + stretched));

	const auto startOf = [&](int segment) {
		const int count = std::max((2 * segment - 1) << 14, 0) / detail.toSegment;
		return std::min<int>(std::max(count / (1 + detail.stretch), count - stretched), detail.span);
	};
	const auto valueAt = [&](int root) {
		const double level = std::max(std::pow(root + detail.bottom, 2) / kWhite - offset, 0.0);
		const double shown = limited(level * lift.gainAt(level) / lift.white, 0, 1);
		return curve.at(shown * kSteps) * scale * (UINT8_MAX << (kToneBits - kShift));
	};

	double start = valueAt(0);
	for (int i = 0; i < static_cast<int>(kSegments); i++) {
		const int from = startOf(i);
		const int to = startOf(i + 1);
		detail.slopes[i] = rounded(limited((valueAt(to) - start) / (to - from) * 32768, 0, INT16_MAX));

		const double slope = detail.slopes[i] / 32768.0;
		detail.intercepts[i] = rounded(start - slope * from);
		start += slope * (to - from);
	}
	return detail;
}

} /* namespace parcam::isp */
