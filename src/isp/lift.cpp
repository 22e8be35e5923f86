/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Local tone: a gain for each pixel or cell, by the base layer there */

#include "lift.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lift.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/*
 * The gains' logarithms, in a row that lies a share of the way between two rows of nodes.
 * Two short loops keep more in flight than one long one.
 */
void gainRow(const int16_t *greens, int black, Line<int16_t> upper, Line<int16_t> lower, int share,
	     const LiftSetup &setup, size_t cells, int16_t *out)
{
	const Words floor = splat(setup.floor);
	for (size_t i = 0; i < cells; i += kWords)
		store(logarithm(
			      hn::SaturatedAdd(hn::Sub(hn::Max(load(greens + i), splat(black)), splat(black)), floor)),
		      out + i);

	const WordTable slopes(setup.slopes);
	const WordTable intercepts(setup.intercepts);
	const Words white = logarithm(splat(setup.white + setup.floor));

	for (size_t i = 0; i < cells; i += kWords) {
		const auto node = [&](size_t plane) HWY_ATTR {
			return towards(load(upper[plane] + i), load(lower[plane] + i), splat(share));
		};
		const Words level = load(out + i);
		const Words place = hn::Max(hn::SaturatedAdd(mulQ15(level, node(0)), node(1)), splat(0));

		static_assert(LocalTone::kSegmentStops * kStop == 1 << 12);
		const Bytes entry = WordTable::entries(hn::ShiftRight<12>(place));
		const Words gain = hn::Add(mulQ15(place, slopes[entry]), intercepts[entry]);
		const Words most = mulQ15(hn::Sub(white, level), splat(rounded(LiftSetup::kShareOfRoom * 32768)));
		store(hn::Max(hn::Min(gain, most), splat(0)), out + i);
	}
}

template<size_t Colours>
HWY_INLINE void applyGains(Line<int16_t> in, const int16_t *gains, size_t cells, Line<int16_t> out)
{
	static constexpr std::array<int16_t, 8> kFactors{ 1, 2, 4, 8, 16, 32, 64, 128 };
	static constexpr std::array<int16_t, 8> kLimits{ 32767, 16383, 8191, 4095, 2047, 1023, 511, 255 };
	const WordTable factors(kFactors);
	const WordTable limits(kLimits);

	for (size_t i = 0; i < cells; i += kWords) {
		const Words gain = load(gains + i);
		const Bytes entry = WordTable::entries(hn::ShiftRight<11>(gain));
		const Words factor = factors[entry];
		const Words limit = limits[entry];

		/* What the fraction of a stop adds, by a parabola. */
		const Words fraction = hn::And(hn::ShiftLeft<4>(gain), splat(INT16_MAX));
		const Words extra = mulQ15(fraction, hn::Add(splat(21512), mulQ15(fraction, splat(11255))));

		const auto lifted = [&](Words level) HWY_ATTR {
			const Words whole = hn::Mul(clamp(level, hn::Neg(limit), limit), factor);
			return hn::SaturatedAdd(whole, mulQ15(whole, extra));
		};

		if constexpr (Colours == 1) {
			const Words light = lifted(hn::Sub(load(in[0] + i), splat(kPedestal)));
			store(hn::SaturatedAdd(hn::Max(light, splat(0)), splat(kPedestal)), out[0] + i);
		} else {
			for (size_t colour = 0; colour < Colours; colour++)
				store(lifted(load(in[colour] + i)), out[colour] + i);
		}
	}
}

void liftRow(Line<int16_t> in, const int16_t *gains, bool mono, size_t cells, Line<int16_t> out)
{
	if (mono)
		applyGains<1>(in, gains, cells, out);
	else
		applyGains<3>(in, gains, cells, out);
}

/* Tiles are a multiple of eight cells wide. */
void widenNodes(std::span<const BaseLayer::Node> nodes, float origin, size_t side, size_t cells, Line<int16_t> out)
{
	const hn::Full128<int16_t> eight;
	const auto step = static_cast<int16_t>(32768 / side);
	const auto firstShares = hn::Add(hn::Mul(hn::Iota(eight, 0), hn::Set(eight, step)), hn::Set(eight, step / 2));

	const auto wordsOf = [&](const BaseLayer::Node &node) {
		return std::array{ static_cast<int16_t>(node.weight * INT16_MAX),
				   static_cast<int16_t>(std::min((node.rest + origin) * kStop, 1.0F * INT16_MAX)) };
	};

	for (size_t x = 0, tile = 0; x < cells; tile++) {
		const auto left = wordsOf(nodes[tile]);
		const auto right = wordsOf(nodes[tile + 1]);

		auto shares = firstShares;
		for (const size_t end = std::min(x + side, cells); x < end; x += hn::Lanes(eight)) {
			for (size_t plane = 0; plane < 2; plane++) {
				const auto rise = hn::Set(eight, static_cast<int16_t>(right[plane] - left[plane]));
				hn::StoreU(hn::Add(hn::Set(eight, left[plane]), hn::MulFixedPoint15(rise, shares)),
					   eight, out[plane] + x);
			}
			shares = hn::Add(shares, hn::Set(eight, static_cast<int16_t>(8 * step)));
		}
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(gainRow);
HWY_EXPORT(liftRow);
HWY_EXPORT(widenNodes);

constexpr int kSegmentLength = static_cast<int>(LocalTone::kSegmentStops * kStop);

} /* namespace */

void LiftSetup::update(const LevelsSetup &levels, const Params &params)
{
	const LocalTone &tone = params.localTone;
	enabled = tone.enabled();
	white = kWhite >> levels.headroom;
	if (!enabled)
		return;

	const double scale = levels.scales[0][filterAt(levels.window.format.cfa, 0, 0) != kGreen];
	floor = rounded(limited(scale * std::sqrt(limited(params.noise.floor, 0, 1)), 1, kPedestal));
	grey = limited(tone.grey, 1.0 / 1024, 1) * white;
	origin = LocalTone::kSegments * LocalTone::kSegmentStops / 2 - std::log2(grey + floor);

	/* The gain never rises with the base, so it stays within the kernels' tables. */
	double start = limited(tone.stops[0], 0, LocalTone::kMaxStops) * kStop;
	for (int i = 0; i < std::ssize(slopes); i++) {
		const double end = limited(tone.stops[i + 1] * kStop, start - (kSegmentLength - 1), start);
		slopes[i] = rounded((end - start) / kSegmentLength * 32768);
		intercepts[i] = static_cast<int16_t>(std::lround(start - (end - start) * i));
		start = end;
	}
}

double LiftSetup::gainAt(double level) const
{
	if (!enabled)
		return 1.0;

	const double stops = std::log2(level + floor);
	const auto place = static_cast<int>(limited((stops + origin) * kStop, 0, INT16_MAX));
	const size_t i = place / kSegmentLength;
	const auto gain = static_cast<int16_t>(place * slopes[i] / 32768 + intercepts[i]);
	return std::exp2(limited(1.0 * gain / kStop, 0, kShareOfRoom * (std::log2(white + floor) - stops)));
}

Lift::Widened::Widened(const BaseLayer &base, const LiftSetup &setup)
	: Stage(base.shape(), 2, 2), base_(base), setup_(setup)
{
}

void Lift::Widened::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(widenNodes)(base_.row(y), static_cast<float>(setup_.origin), base_.tileSide(),
					 size().width, out);
}

Lift::Lift(Stage<int16_t> &linear, const BaseLayer &base, const LiftSetup &setup)
	: Stage(linear.shape(), linear.planes(), 1), linear_(linear), base_(base), setup_(setup), nodes_(base, setup),
	  gains_(1, 1, size().width)
{
}

void Lift::compute(int y, Line<int16_t> out)
{
	const bool mono = planes() == 2;
	const size_t perColour = planes() == 3 ? 1 : 2;
	const auto rows = static_cast<int>(base_.tileSide() * perColour);
	const int share = (2 * (y % rows) + 1) * 32768 / (2 * rows);

	const Line<int16_t> upper = nodes_.row(y / rows);
	const Line<int16_t> lower = nodes_.row(y / rows + 1);
	const Line<int16_t> in = linear_.row(y);

	for (size_t parity = 0; parity < perColour; parity++) {
		const Line<int16_t> colours{ in[parity], perColour * in.pitch };
		HWY_DYNAMIC_DISPATCH(gainRow)(colours[mono ? 0 : kGreen], mono ? kPedestal : 0, upper, lower, share,
					      setup_, size().width, gains_[0][0]);
		HWY_DYNAMIC_DISPATCH(liftRow)(colours, gains_[0][0], mono, size().width,
					      { out[parity], perColour * out.pitch });
	}
}

} /* namespace parcam::isp */
#endif
