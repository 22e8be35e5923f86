/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An unsharp mask on luma, which leaves noise alone and makes no halos */

#pragma once

#include "parcam/isp/params.h"

#include "lines.h"

namespace parcam::isp {

struct SharpenSetup {
	/* Of luma, below an output code. */
	static constexpr int kFractionBits = 6;

	void update(const Sharpening &sharpening);
	bool enabled() const { return amount > 0; }

	/* In Q12. */
	int16_t amount = 0;
	/* In luma's units. */
	int16_t threshold = 0;
	int16_t overshoot = 0;
};

/* Adds the same to all colours of a pixel, so edges take no tint. */
class Sharpen final : public Stage<uint8_t>
{
public:
	Sharpen(Stage<uint8_t> &picture, const SharpenSetup &setup, unsigned int depth);

	void forgetAll();

private:
	/* A quarter of red, half of green and a quarter of blue, in planes of even and odd columns. */
	class Luma final : public Stage<int16_t>
	{
	public:
		explicit Luma(Stage<uint8_t> &picture);

	private:
		void compute(int y, Line<int16_t> out) override;

		Stage<uint8_t> &picture_;
	};

	void compute(int y, Line<uint8_t> out) override;

	Stage<uint8_t> &picture_;
	const SharpenSetup &setup_;
	Luma luma_;
};

} /* namespace parcam::isp */
