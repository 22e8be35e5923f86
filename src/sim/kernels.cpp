/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The work that is done for every pixel */

#include "kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();

namespace parcam::sim::HWY_NAMESPACE {

namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kRowPadding>;
using Samples = hn::Rebind<uint16_t, Floats>;

/* Lets a vector of any length load the values for the pixels from x on. */
class Pattern
{
public:
	explicit Pattern(const Alternating &pair)
	{
		for (size_t i = 0; i <= kRowPadding; i++)
			values_[i] = pair[i & 1];
	}

	const float *from(size_t x) const { return values_ + (x & 1); }

private:
	float values_[kRowPadding + 1];
};

void collectRow(const Collection &light, float *HWY_RESTRICT charge, size_t count)
{
	const Floats d;
	const Pattern weights[] = { Pattern(light.weights[0]), Pattern(light.weights[1]), Pattern(light.weights[2]) };
	const Pattern falloff(light.falloff);
	const auto ySquared = hn::Set(d, light.ySquared);
	const auto dark = hn::Set(d, light.dark);

	for (size_t x = 0; x < count; x += hn::Lanes(d)) {
		auto sum = hn::Zero(d);
		for (size_t colour = 0; colour < 3; colour++) {
			hwy::Prefetch(light.scene[colour] + x + kLookAhead);
			const auto value = hn::LoadU(d, light.scene[colour] + x);
			sum = hn::MulAdd(value, hn::LoadU(d, weights[colour].from(x)), sum);
		}

		const auto radiusSquared = hn::Add(hn::LoadU(d, light.xSquared + x), ySquared);
		const auto loss = hn::MulAdd(radiusSquared, hn::LoadU(d, falloff.from(x)), hn::Set(d, 1.0F));
		const auto shaded = hn::Div(sum, hn::Mul(loss, loss));
		hn::StoreU(hn::Add(dark, shaded), d, charge + x);
	}
}

void convertRow(const Conversion &adc, const float *charge, uint16_t *HWY_RESTRICT codes, size_t count)
{
	const Floats d;
	const Pattern scale(adc.codesPerElectron);
	const float shoulder = 2.0F * (adc.maxCode - adc.knee);
	const float curvature = shoulder > 0.0F ? 0.5F / shoulder : 0.0F;

	for (size_t x = 0; x < count; x += hn::Lanes(d)) {
		const auto mean = hn::LoadU(d, charge + x);
		const auto uncounted = hn::LoadU(d, adc.uncounted + x);
		const auto sigma = hn::Sqrt(hn::MulAdd(uncounted, hn::Set(d, adc.shot), hn::Set(d, adc.floor)));
		const auto sign = hn::And(hn::LoadU(d, adc.signs + x), hn::SignBit(d));
		const auto noise = hn::Xor(hn::LoadU(d, adc.magnitudes + x), sign);

		const auto held = hn::Min(hn::MulAdd(sigma, noise, mean), hn::Set(d, adc.fullWell));
		const auto read = hn::Add(held, hn::LoadU(d, adc.offsets + x));
		const auto linear = hn::MulAdd(read, hn::LoadU(d, scale.from(x)), hn::Set(d, adc.black));
		const auto over = hn::Clamp(hn::Sub(linear, hn::Set(d, adc.knee)), hn::Zero(d), hn::Set(d, shoulder));
		const auto code = hn::NegMulAdd(hn::Mul(over, over), hn::Set(d, curvature), linear);

		/* Narrowing clips at zero. */
		const auto whole = hn::NearestInt(hn::Min(code, hn::Set(d, adc.maxCode)));
		hn::StoreU(hn::DemoteTo(Samples(), whole), Samples(), codes + x);
	}
}

} /* namespace */

} /* namespace parcam::sim::HWY_NAMESPACE */

HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace parcam::sim {

HWY_EXPORT(collectRow);
HWY_EXPORT(convertRow);

void collect(const Collection &light, float *charge, size_t count)
{
	HWY_DYNAMIC_DISPATCH(collectRow)(light, charge, count);
}

void convert(const Conversion &adc, const float *charge, uint16_t *codes, size_t count)
{
	HWY_DYNAMIC_DISPATCH(convertRow)(adc, charge, codes, count);
}

} /* namespace parcam::sim */

#endif
