/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the IPA tells the ISP for one frame */

#pragma once

#include <array>
#include <stdint.h>
#include <type_traits>

#include "parcam/base/geometry.h"

namespace parcam::isp {

/* The defaults change nothing: raw full scale becomes output full scale, linearly. */
struct Params {
	static constexpr unsigned int kTonePoints = 257;
	using ToneCurve = std::array<float, kTonePoints>;

	/* Point i of the tone curve is at this linear input. Points crowd in the shadows. */
	static constexpr float toneInput(unsigned int i)
	{
		const float position = static_cast<float>(i) / (kTonePoints - 1);
		return position * position;
	}

	static constexpr ToneCurve linearTone()
	{
		ToneCurve curve{};
		for (unsigned int i = 0; i < kTonePoints; i++)
			curve[i] = toneInput(i);
		return curve;
	}

	/* As fractions of the largest raw value. White is where the sensor clips. */
	float blackLevel = 0.0F;
	float whiteLevel = 1.0F;
	/* Red, green, blue, with the digital gain. Mono takes green's. Up to 32. */
	std::array<float, 3> gains{ 1.0F, 1.0F, 1.0F };
	/* Row by row, each from -8 to 8. */
	std::array<float, 9> colourMatrix{ 1, 0, 0, 0, 1, 0, 0, 0, 1 };
	/* Outputs from 0 to 1, never falling. */
	ToneCurve tone = linearTone();
	/*
	 * The part of the input that the outputs show, before mirroring. Empty is
	 * all of it. An output of another shape shows the middle of it.
	 */
	Rect crop;
};

/* It crosses into the IPA's process through shared memory. */
static_assert(std::is_trivially_copyable_v<Params>);

} /* namespace parcam::isp */
