/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tones as the samples that the outputs take */

#include "samples.h"

#include "tone_table.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "samples.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

void bytesRow(Line<int16_t> in, size_t cells, uint8_t *out)
{
	for (size_t i = 0; i < cells; i += kWords)
		storePairs(toPairs<kToneBits>(load(in[0] + i), load(in[1] + i)), out + 2 * i);
}

/* Code 255 becomes 65535, so each code is 257 steps. */
void wordsRow(Line<int16_t> in, size_t cells, uint8_t *out)
{
	const auto widened = [](Words tone) HWY_ATTR {
		const Words level = hn::Min(excess(tone, splat(kHalfCode)), splat(UINT8_MAX << kToneBits));
		return hn::Add(hn::ShiftLeft<8 - kToneBits>(level), hn::ShiftRight<kToneBits>(level));
	};

	for (size_t i = 0; i < cells; i += kWords)
		storeInTurn(widened(load(in[0] + i)), widened(load(in[1] + i)),
			    reinterpret_cast<int16_t *>(out) + 2 * i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

HWY_EXPORT(bytesRow);
HWY_EXPORT(wordsRow);

Samples::Samples(Stage<int16_t> &tones, const Shape &shape, unsigned int sampleBytes, unsigned int depth)
	: Stage(shape, tones.planes() / 2, depth, sampleBytes), tones_(tones)
{
}

void Samples::compute(int y, Line<uint8_t> out)
{
	const Line<int16_t> in = tones_.row(y);
	const auto convert = sampleLength() == 1 ? HWY_DYNAMIC_DISPATCH(bytesRow) : HWY_DYNAMIC_DISPATCH(wordsRow);

	for (size_t colour = 0; colour < planes(); colour++)
		convert(in.from(2 * colour), tones_.size().width, out[colour]);
}

} /* namespace parcam::isp */
#endif
