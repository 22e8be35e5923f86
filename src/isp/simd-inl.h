/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vector types and small operations that the kernels share */

/* Highway includes this file once for each target. */
#if defined(PARCAM_ISP_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PARCAM_ISP_SIMD_INL_H
#undef PARCAM_ISP_SIMD_INL_H
#else
#define PARCAM_ISP_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include "roots.h"
#include "tone_table.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<int16_t> kI16;
constexpr hn::ScalableTag<uint16_t> kU16;
constexpr hn::ScalableTag<uint8_t> kU8;

using Words = hn::Vec<hn::ScalableTag<int16_t>>;
using Floats = hn::Vec<hn::ScalableTag<float>>;
using Bytes = hn::Vec<hn::ScalableTag<uint8_t>>;

constexpr size_t kWords = hn::MaxLanes(kI16);
constexpr size_t kBytes = hn::MaxLanes(kU8);
static_assert(kBytes >= 16 && kBytes <= kMaxVectorBytes);

HWY_INLINE Words splat(int value)
{
	return hn::Set(kI16, static_cast<int16_t>(value));
}

HWY_INLINE Words load(const int16_t *from)
{
	return hn::LoadU(kI16, from);
}

HWY_INLINE void store(Words value, int16_t *to)
{
	hn::StoreU(value, kI16, to);
}

/* Twice as many words as a vector has: one of each in turn. */
HWY_INLINE void storeInTurn(Words even, Words odd, int16_t *to)
{
	hn::StoreInterleaved2(even, odd, kI16, to);
}

/* Each word holds two pixels: the even one in its low byte, the odd one in its high byte. */
HWY_INLINE Words loadPairs(const uint8_t *from)
{
	return hn::BitCast(kI16, hn::LoadU(kU8, from));
}

HWY_INLINE void storePairs(Words pairs, uint8_t *to)
{
	hn::StoreU(hn::BitCast(kU8, pairs), kU8, to);
}

HWY_INLINE Words lowBytes(Words words)
{
	return hn::And(words, splat(UINT8_MAX));
}

HWY_INLINE Words highBytes(Words words)
{
	return hn::And(words, splat(UINT8_MAX << 8));
}

template<int Bits>
HWY_INLINE Words shiftRightUnsigned(Words words)
{
	return hn::BitCast(kI16, hn::ShiftRight<Bits>(hn::BitCast(kU16, words)));
}

/* Makes pairs of the eight bits above each value's fraction. */
template<int FractionBits>
HWY_INLINE Words toPairs(Words even, Words odd)
{
	return hn::Or(shiftRightUnsigned<FractionBits>(even),
		      highBytes(hn::ShiftLeft<8 - FractionBits>(odd)));
}

/* Of values that are not negative. Halves round up. */
HWY_INLINE Words average(Words a, Words b)
{
	return hn::BitCast(kI16, hn::AverageRound(hn::BitCast(kU16, a), hn::BitCast(kU16, b)));
}

/* A quarter of the way from one such value to another. */
HWY_INLINE Words quarterWay(Words from, Words to)
{
	return average(from, average(from, to));
}

/* a * b / 32768, rounded. */
HWY_INLINE Words mulQ15(Words a, Words b)
{
	return hn::MulFixedPoint15(a, b);
}

/* The share is in Q15. */
HWY_INLINE Words towards(Words from, Words to, Words share)
{
	return hn::Add(from, mulQ15(hn::Sub(to, from), share));
}

HWY_INLINE Words clamp(Words value, Words low, Words high)
{
	return hn::Min(hn::Max(value, low), high);
}

/* No gain is below one, so what was clipped is clipped again, and stays neutral. */
HWY_INLINE Words shaded(Words sample, const ShadingRow &gains, size_t i, int ceiling)
{
	const Words gain = towards(load(gains.upper + i), load(gains.lower + i), splat(gains.share));

	const Words light = hn::Sub(sample, splat(kPedestal));
	const Words half = mulQ15(hn::SaturatedAdd(light, light), gain);
	return clamp(hn::SaturatedAdd(sample, hn::SaturatedAdd(half, half)), splat(0), splat(ceiling));
}

HWY_INLINE Floats splatFloat(float value)
{
	return hn::Set(hn::ScalableTag<float>(), value);
}

/*
 * The root of a positive value, and a quotient, good to 15 bits. On a Cortex-A72 the
 * exact ones take several times as long as an estimate and one step of Newton's method. On x86 they
 * are quick, and its targets' estimates differ from one another.
 */
HWY_INLINE Floats quickRoot(Floats value)
{
#if HWY_ARCH_ARM
	const Floats inverse = hn::ApproximateReciprocalSqrt(value);
	const Floats root = hn::Mul(value, inverse);
	return hn::Mul(root, hn::NegMulAdd(root, hn::Mul(inverse, splatFloat(0.5F)), splatFloat(1.5F)));
#else
	return hn::Sqrt(value);
#endif
}

HWY_INLINE Floats quickDivide(Floats dividend, Floats divisor)
{
#if HWY_ARCH_ARM
	const Floats inverse = hn::ApproximateReciprocal(divisor);
	return hn::Mul(hn::Mul(dividend, inverse), hn::NegMulAdd(divisor, inverse, splatFloat(2)));
#else
	return hn::Div(dividend, divisor);
#endif
}

/*
 * Rounds floats to the nearest multiple of a step, and gives those counts as words, one of each in turn. A sum so
 * large that its last bit is the step holds the count in its lowest bits. A conversion would also guard against
 * overflow, at four times the cost.
 */
HWY_INLINE Words countsOf(Floats even, Floats odd, float step)
{
	const hn::ScalableTag<int32_t> i32;
	const Floats large = splatFloat(step * (3 << 22));
	return hn::OddEven(hn::BitCast(kI16, hn::ShiftLeft<16>(hn::BitCast(i32, hn::Add(odd, large)))),
			   hn::BitCast(kI16, hn::Add(even, large)));
}

/* sqrt(value * kWhite), rounded, of positive values. Only floats have a square root. */
HWY_INLINE Words squareRoot(Words value)
{
	const hn::ScalableTag<int32_t> i32;
	const hn::ScalableTag<float> f32;
	static_assert(4 * kWhite == 1 << 16);

	/* The upper half of a lane holds 65536 times the value, which gives twice the root. */
	const auto root = [&](auto upper) HWY_ATTR { return quickRoot(hn::ConvertTo(f32, upper)); };
	const auto pairs = hn::BitCast(i32, value);
	return countsOf(root(hn::ShiftLeft<16>(pairs)), root(hn::AndNot(hn::Set(i32, UINT16_MAX), pairs)), 2.0F);
}

/* Of positive values, in units of kStop, to within a hundredth of a stop. */
HWY_INLINE Words logarithm(Words value)
{
	const hn::ScalableTag<int32_t> i32;
	const auto bitsOf = [&](auto upper) HWY_ATTR {
		return hn::BitCast(i32, hn::ConvertTo(hn::ScalableTag<float>(), upper));
	};

	/* A float's bits follow its logarithm in straight lines, from one power of two to the next. */
	static_assert(kStop == 1 << 11);
	const auto pairs = hn::BitCast(i32, value);
	const Words straight =
		hn::OddEven(hn::BitCast(kI16, hn::ShiftLeft<4>(bitsOf(hn::AndNot(hn::Set(i32, UINT16_MAX), pairs)))),
			    hn::BitCast(kI16, hn::ShiftRight<12>(bitsOf(hn::ShiftLeft<16>(pairs)))));

	/* A parabola makes up the rest. The exponent of 65536 ends in 15. */
	constexpr int kBulge = 177;
	const Words centred = hn::Xor(hn::ShiftLeft<5>(straight), splat(INT16_MIN + 1));
	return hn::Sub(hn::Add(straight, splat(kBulge - 15 * kStop)), mulQ15(mulQ15(centred, centred), splat(kBulge)));
}

/* Eight words in a register. */
class WordTable
{
public:
	explicit HWY_INLINE WordTable(const std::array<int16_t, 8> &words)
		: bytes_(hn::LoadDup128(kU8, reinterpret_cast<const uint8_t *>(words.data())))
	{
	}

	/* The two bytes of each entry. */
	static HWY_INLINE Bytes entries(Words index)
	{
		return hn::BitCast(kU8, hn::Add(hn::Mul(index, splat(0x0202)), splat(0x0100)));
	}

	HWY_INLINE Words operator[](Bytes entry) const
	{
		return hn::BitCast(kI16, hn::TableLookupBytes(bytes_, entry));
	}

private:
	Bytes bytes_;
};

/* a - b, or zero if that is negative. Both are taken as unsigned. */
HWY_INLINE Words excess(Words a, Words b)
{
	return hn::BitCast(kI16, hn::SaturatedSub(hn::BitCast(kU16, a), hn::BitCast(kU16, b)));
}

/*
 * Keeps a value of up to half the reach, and less of it the larger it is, down
 * to nothing at the reach. A plain threshold would flicker and leave contours.
 */
HWY_INLINE Words fadeOut(Words value, Words reach)
{
	const Words room = excess(reach, hn::Abs(value));
	return clamp(value, hn::Neg(room), room);
}

/* Draws a sample towards the mean of its two neighbours. */
HWY_INLINE Words smoothed(const SmoothingRow &row, size_t i)
{
	const Words sample = load(row.samples + i);
	const Words pull = hn::Sub(average(load(row.before + i), load(row.after + i)), sample);
	return hn::Add(sample, mulQ15(fadeOut(pull, load(row.reach + i)), splat(32768 * 2 / 3)));
}

/* For what only floats can do. The results must fit a word, and are rounded. */
template<typename Function, typename... Arguments>
HWY_INLINE Words inFloats(const Function &function, Arguments... words)
{
	const hn::ScalableTag<int32_t> i32;
	const hn::ScalableTag<float> f32;

	const Floats even =
		function(hn::ConvertTo(f32, hn::ShiftRight<16>(hn::ShiftLeft<16>(hn::BitCast(i32, words))))...);
	const Floats odd = function(hn::ConvertTo(f32, hn::ShiftRight<16>(hn::BitCast(i32, words)))...);
	return countsOf(even, odd, 1.0F);
}

/* Not a fused multiply-add, which only some targets have. */
HWY_INLINE Floats varianceAt(Floats light, const MosaicNoise &noise)
{
	const auto of = [&](const NoiseLevel &level) HWY_ATTR {
		return hn::Add(hn::Mul(light, splatFloat(level.shot)), splatFloat(level.floor));
	};
	if (noise.knee <= 0.0F)
		return of(noise.below);
	return hn::IfThenElse(hn::Gt(light, splatFloat(noise.knee)), of(noise.above), of(noise.below));
}

/* The stored deviation of a sample of the history, whose variance falls with the last frame's weight. */
HWY_INLINE Words remainingNoise(Words light, Words weight, const MosaicNoise &noise)
{
	const auto remaining = [&](Floats level, Floats share) HWY_ATTR {
		constexpr float kScale = kDeviationScale * kDeviationScale / 32768.0F;
		const Floats variance = varianceAt(level, noise * kScale);
		return hn::Min(quickRoot(hn::Mul(variance, share)), splatFloat(INT16_MAX));
	};
	return inFloats(remaining, light, weight);
}

/* Of four halved differences, the mean of the whole ones. */
HWY_INLINE Words meanDifference(Words a, Words b, Words c, Words d)
{
	return hn::Add(hn::ShiftRight<1>(hn::Add(a, b)), hn::ShiftRight<1>(hn::Add(c, d)));
}

/*
 * Red or blue, from green and the difference at the nearest sites. The stronger
 * the colour, the less green's detail says about it, and the more the plain mean
 * of those sites counts.
 */
HWY_INLINE Words redOrBlue(Words green, Words difference, Words plain)
{
	const Words guided = hn::SaturatedSub(green, difference);
	const Words strength = hn::Abs(difference);
	return hn::Add(guided, mulQ15(hn::SaturatedSub(plain, guided), hn::SaturatedAdd(strength, strength)));
}

/* A DetailCurve in registers. One that is not bent takes fewer steps. */
template<bool Bent>
class DetailTone
{
public:
	explicit HWY_INLINE DetailTone(const DetailCurve &curve)
		: curve_(curve), slopes_(curve.slopes), intercepts_(curve.intercepts)
	{
	}

	/* Of a root that is not negative. */
	HWY_INLINE Words operator()(Words root) const
	{
		const Words held = hn::Min(Bent ? excess(root, splat(curve_.bottom)) : root, splat(curve_.span));
		const Words stretch = hn::Mul(hn::Min(held, splat(curve_.knee)), splat(curve_.stretch));
		const Bytes entry =
			WordTable::entries(mulQ15(Bent ? hn::Add(held, stretch) : held, splat(curve_.toSegment)));
		return hn::ShiftLeft<DetailCurve::kShift>(hn::Add(mulQ15(held, slopes_[entry]), intercepts_[entry]));
	}

private:
	DetailCurve curve_;
	WordTable slopes_;
	WordTable intercepts_;
};

/* Undoes Roots. */
HWY_INLINE Words squared(Words root, const RootsSetup &setup)
{
	const Words half = hn::Sub(mulQ15(root, hn::Abs(root)), splat(setup.offset / 2));
	const Words even = hn::SaturatedAdd(half, half);
	if (!setup.everyBit)
		return even;

	/* The product's low bits tell which way it was rounded. */
	const Words low = hn::Mul(root, hn::Abs(root));
	return hn::SaturatedAdd(even, mulQ15(hn::Add(low, low), splat(1)));
}

} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#endif
