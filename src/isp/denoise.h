/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with those neighbours that differ from it by no more than noise */

#pragma once

#include "temporal.h"

namespace parcam::isp {

struct DenoiseSetup {
	void update(float deviations);
	bool enabled() const { return factors[0] > 0; }

	/* For each axis: from a stored deviation to the difference at which a neighbour loses all its say. */
	std::array<int16_t, 2> factors{};
};

/* For each colour and cell, the stored deviation that the history's samples still have. */
class RemainingNoise final : public Stage<int16_t>
{
public:
	explicit RemainingNoise(HistoryReader &reader);

	Cfa cfa() const { return reader_.history().window().format.cfa; }

private:
	void compute(int y, Line<int16_t> out) override;

	HistoryReader &reader_;
};

/* Draws a sample towards the mean of its two neighbours on one axis. Both axes in turn reach the eight nearest. */
class Denoise final : public MosaicStage
{
public:
	enum class Axis : uint8_t {
		First,
		Second,
	};

	Denoise(Stage<int16_t> &mosaic, RemainingNoise &noise, const DenoiseSetup &setup, Axis axis);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	RemainingNoise &noise_;
	const DenoiseSetup &setup_;
	Axis axis_;
};

} /* namespace parcam::isp */
