/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrix and the tone curve: linear light to tones */

#pragma once

#include <array>
#include <optional>

#include "parcam/isp/params.h"

#include "lines.h"
#include "tone.h"

namespace parcam::isp {

struct MatrixRow {
	/* In Q15, after division by 2 to the power of shift. */
	std::array<int16_t, 3> weights;
	int shift;
};

struct ColourSetup {
	/* Only 16-bit outputs are worth the exact curve, which takes a lookup for each value. */
	explicit ColourSetup(bool exact = false)
		: exactTone(exact ? ToneTable::kInputs : 0)
	{
	}

	/* Makes up for the stops of headroom that the mosaic was given. */
	void update(const Params &params, int stops = 0);

	std::array<MatrixRow, 3> matrix{};
	int headroom = 0;
	ToneTable tone{};
	std::vector<int16_t> exactTone;
	/* What the tables were fitted to. It seldom changes. */
	std::optional<Params::ToneCurve> curve;
};

/* Makes tones, plane for plane, of a Demosaic, of Cells or of a mono mosaic. */
class Colour final : public Stage<int16_t>
{
public:
	Colour(Stage<int16_t> &linear, const ColourSetup &setup);

private:
	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &linear_;
	const ColourSetup &setup_;
};

} /* namespace parcam::isp */
