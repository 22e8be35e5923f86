/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tones as the samples that the outputs take */

#pragma once

#include "lines.h"

namespace parcam::isp {

/* From planes of even and odd columns to one plane a colour, of one byte a sample or of two. */
class Samples final : public Stage<uint8_t>
{
public:
	Samples(Stage<int16_t> &tones, const Shape &shape, unsigned int sampleBytes, unsigned int depth);

private:
	void compute(int y, Line<uint8_t> out) override;

	Stage<int16_t> &tones_;
};

} /* namespace parcam::isp */
