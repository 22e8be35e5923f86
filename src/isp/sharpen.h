/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An unsharp mask on luma, which leaves noise alone and makes no halos */

#pragma once

#include "parcam/isp/params.h"

#include "lines.h"
#include "tone_table.h"

namespace parcam::isp {

struct SharpenSetup {
	void update(const Sharpening &sharpening);
	bool enabled() const { return amount > 0; }

	/* In Q12. */
	int16_t amount = 0;
	/* As tones. */
	int16_t threshold = 0;
	int16_t overshoot = 0;
	/* What is added for each whole code of detail. More detail gets no more. */
	alignas(16) std::array<uint8_t, 16> boosts{};
};

/* On two planes of luma, or six of colours. It adds the same to all colours of a pixel, so edges take no tint. */
class Sharpen final : public Stage<int16_t>
{
public:
	Sharpen(Stage<int16_t> &tones, const SharpenSetup &setup);

private:
	/* A quarter of red, half of green and a quarter of blue. */
	class Brightness final : public Stage<int16_t>
	{
	public:
		explicit Brightness(Stage<int16_t> &tones);

	private:
		void compute(int y, Line<int16_t> out) override;

		Stage<int16_t> &tones_;
	};

	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &tones_;
	const SharpenSetup &setup_;
	Brightness brightness_;
};

/* The same on video's luma, in whole codes, which is twice as quick. */
class LumaSharpen final : public Stage<uint8_t>
{
public:
	LumaSharpen(Stage<uint8_t> &luma, const SharpenSetup &setup, unsigned int depth);

private:
	void compute(int y, Line<uint8_t> out) override;

	Stage<uint8_t> &luma_;
	const SharpenSetup &setup_;
};

} /* namespace parcam::isp */
