/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the stages before the demosaic have in common */

#pragma once

#include "parcam/base/raw.h"

#include "lines.h"

namespace parcam::isp {

inline constexpr size_t kGreen = 1;

/* 0 for red, 1 for green or mono, 2 for blue. */
constexpr size_t filterAt(Cfa cfa, unsigned int x, unsigned int y)
{
	const Cfa seen = shifted(cfa, x, y);
	if (seen == Cfa::RGGB)
		return 0;
	return seen == Cfa::BGGR ? 2 : kGreen;
}

/* By the parity of the row, then of the column. */
template<typename T>
using PerSite = std::array<std::array<T, 2>, 2>;

/* Planes of even and odd columns, from 0 to kPedestal + kWhite, with black at kPedestal. */
class MosaicStage : public Stage<int16_t>
{
public:
	/* The planes can be read this far beyond their ends. */
	static constexpr int kMirrored = 2;

protected:
	/* The temporal denoise reads two rows of blocks. No other stage reads as many. */
	static constexpr unsigned int kDepthForTemporal = 16;

	MosaicStage(const Shape &shape, unsigned int depth)
		: Stage(shape, 2, depth) {}

private:
	virtual void fill(int y, Line<int16_t> out) = 0;

	void compute(int y, Line<int16_t> out) final
	{
		fill(y, out);
		mirrorLine(out, size().width, kMirrored);
	}
};

} /* namespace parcam::isp */
