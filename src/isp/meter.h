/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Statistics, from an even spread of the raw frame's 2x2 cells */

#pragma once

#include <array>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/isp/statistics.h"

#include "levels.h"

namespace parcam::isp {

class Meter
{
public:
	Meter(const RawFormat &format);

	void measure(RawRows input, const RawRange &range, Statistics &statistics);

private:
	using Histogram = std::array<uint32_t, Statistics::kBins>;

	/* Of raw samples. Green is the sum of both; mono sums all four as green. */
	struct Sums {
		uint32_t red;
		uint32_t green;
		uint32_t blue;
		uint32_t clipped;
		/* Of two squared differences a cell. */
		uint64_t detail;
	};

	using Band = std::array<Sums, Statistics::kZoneColumns>;

	void gather(unsigned int y, Band &band, Histogram &histogram) const;
	template<typename Sample, bool Mono>
	void gatherBand(unsigned int y, Band &band, Histogram &histogram) const;

	unsigned int cellsIn(unsigned int fromZone, unsigned int toZone) const;
	float level(uint64_t sum, uint64_t samples) const;
	void gatherProfile(size_t from, size_t to, float *means) const;
	void finishZones(Statistics &statistics) const;
	void finishBands(Statistics &statistics) const;

	RawFormat format_;
	unsigned int greensPerCell_;
	/* In cells. Each sampled row of cells is a band. */
	unsigned int rowStep_;
	unsigned int firstRow_;
	unsigned int columnStep_;
	/* The first sampled cell of each zone column, counted in sampled cells; then their total. */
	std::array<unsigned int, Statistics::kZoneColumns + 1> zoneStarts_;

	RawRows input_;
	RawRange range_;
	std::vector<Band> bands_;
};

} /* namespace parcam::isp */
