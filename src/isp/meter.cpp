/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Statistics, from an even spread of the raw frame's 2x2 cells */

#include "meter.h"

#include <cmath>
#include <string.h>

#include "profile.h"

namespace parcam::isp {

namespace {

/* Wide pictures skip cells, but keep at least this many in a zone's width. */
constexpr unsigned int kMinCellsPerZone = 10;
constexpr int kBinFractionBits = 24;

template<typename Sample>
uint32_t sampleAt(const uint8_t *row, size_t x, uint32_t maxValue)
{
	Sample sample;
	memcpy(&sample, row + x * sizeof(Sample), sizeof(Sample));
	return std::min<uint32_t>(sample, maxValue);
}

constexpr uint64_t squaredDifference(int64_t a, int64_t b)
{
	return (a - b) * (a - b);
}

} /* namespace */

Meter::Meter(const RawFormat &format)
	: format_(format), greensPerCell_(format.cfa == Cfa::Mono ? 4 : 2)
{
	const unsigned int columns = format.size.width / 2;
	const unsigned int rows = format.size.height / 2;

	rowStep_ = divideUp(rows, Statistics::kMaxBands);
	firstRow_ = (rows - 1) % rowStep_ / 2;
	bands_.resize(divideUp(rows, rowStep_));

	columnStep_ = std::max(columns / (Statistics::kZoneColumns * kMinCellsPerZone), 1U);
	for (unsigned int zone = 0; zone < zoneStarts_.size(); zone++)
		zoneStarts_[zone] = divideUp(zone * columns, Statistics::kZoneColumns * columnStep_);
}

template<typename Sample, bool Mono>
void Meter::gatherBand(unsigned int y, Band &band, Histogram &histogram) const
{
	const unsigned int order = Mono ? 0 : static_cast<unsigned int>(format_.cfa);
	const size_t redX = order & 1;
	const uint8_t *redRow = input_[y + order / 2];
	const uint8_t *blueRow = input_[y + 1 - order / 2];

	const uint32_t top = format_.maxValue();
	const double span = range_.white - range_.black;
	const auto clip = static_cast<uint32_t>(range_.black + Statistics::kClipLevel * span);
	const double binsPerStep = std::ldexp(Statistics::kBins / span, kBinFractionBits);
	const auto binScale = static_cast<int64_t>(std::ceil(binsPerStep / greensPerCell_));
	const auto binOffset = static_cast<int64_t>(binsPerStep * range_.black);
	const size_t step = size_t{ 2 } * columnStep_;

	for (size_t zone = 0; zone < band.size(); zone++) {
		Sums sums{};
		const size_t end = zoneStarts_[zone + 1] * step;
		for (size_t x = zoneStarts_[zone] * step; x < end; x += step) {
			const uint32_t red = sampleAt<Sample>(redRow, x + redX, top);
			const uint32_t first = sampleAt<Sample>(redRow, x + 1 - redX, top);
			const uint32_t second = sampleAt<Sample>(blueRow, x + redX, top);
			const uint32_t blue = sampleAt<Sample>(blueRow, x + 1 - redX, top);
			const uint32_t green = first + second + (Mono ? red + blue : 0);

			sums.red += red;
			sums.green += green;
			sums.blue += blue;
			sums.clipped += std::max({ red, first, second, blue }) > clip;

			/* Along a diagonal and along the row, so that no edge escapes both. */
			const uint32_t before = sampleAt<Sample>(redRow, (x ? x - 2 : 0) + 1 - redX, top);
			sums.detail += squaredDifference(first, second) + squaredDifference(first, before);

			const int64_t bin = (green * binScale - binOffset) >> kBinFractionBits;
			histogram[std::clamp<int64_t>(bin, 0, Statistics::kBins - 1)]++;
		}
		band[zone] = sums;
	}
}

void Meter::gather(unsigned int y, Band &band, Histogram &histogram) const
{
	const bool bytes = format_.bytesPerSample() == 1;

	if (format_.cfa == Cfa::Mono && bytes)
		gatherBand<uint8_t, true>(y, band, histogram);
	else if (format_.cfa == Cfa::Mono)
		gatherBand<uint16_t, true>(y, band, histogram);
	else if (bytes)
		gatherBand<uint8_t, false>(y, band, histogram);
	else
		gatherBand<uint16_t, false>(y, band, histogram);
}

/* Over the bands between those two, while their rows are still in the cache. */
void Meter::gatherProfile(size_t from, size_t to, float *means) const
{
	static_assert(Statistics::kMaxBands <= Statistics::kProfiles * kMaxProfileRows);

	const bool greenFirst = format_.cfa == Cfa::GRBG || format_.cfa == Cfa::GBRG;
	std::array<GreenRows, kMaxProfileRows> rows;
	for (size_t i = from; i < to; i++) {
		const size_t y = 2 * (firstRow_ + i * rowStep_);
		rows[i - from] = { input_[y + !greenFirst], input_[y + greenFirst] };
	}
	measureProfile(format_, std::span(rows).first(to - from), means);
}

unsigned int Meter::cellsIn(unsigned int fromZone, unsigned int toZone) const
{
	return zoneStarts_[toZone] - zoneStarts_[fromZone];
}

float Meter::level(uint64_t sum, uint64_t samples) const
{
	const double mean = static_cast<double>(sum) / static_cast<double>(samples);
	return static_cast<float>((mean - range_.black) / (range_.white - range_.black));
}

void Meter::finishZones(Statistics &statistics) const
{
	const size_t rows = format_.size.height / 2;
	const double span = range_.white - range_.black;
	size_t end = 0;

	for (size_t row = 0; row < Statistics::kZoneRows; row++) {
		const size_t begin = end;
		while (end < bands_.size() &&
		       (firstRow_ + end * rowStep_) * Statistics::kZoneRows / rows == row)
			end++;

		for (unsigned int column = 0; column < Statistics::kZoneColumns; column++) {
			Sums total{};
			for (size_t i = begin; i < end; i++) {
				const Sums &sums = bands_[i][column];
				total.red += sums.red;
				total.green += sums.green;
				total.blue += sums.blue;
				total.clipped += sums.clipped;
				total.detail += sums.detail;
			}

			Statistics::Zone &zone = statistics.zones[row * Statistics::kZoneColumns + column];
			zone = {};
			zone.cells = (end - begin) * cellsIn(column, column + 1);
			if (!zone.cells)
				continue;

			const bool mono = format_.cfa == Cfa::Mono;
			zone.green = level(total.green, uint64_t{ zone.cells } * greensPerCell_);
			zone.red = mono ? zone.green : level(total.red, zone.cells);
			zone.blue = mono ? zone.green : level(total.blue, zone.cells);
			zone.clippedCells = total.clipped;
			zone.detail = static_cast<float>(static_cast<double>(total.detail) /
							 (2.0 * zone.cells * span * span));
		}
	}
}

void Meter::finishBands(Statistics &statistics) const
{
	constexpr unsigned int kZones = Statistics::kZoneColumns / Statistics::kBandColumns;

	statistics.bandCount = bands_.size();
	statistics.firstBandRow = 2.0F * firstRow_ + 0.5F;
	statistics.rowsPerBand = 2.0F * rowStep_;
	statistics.bands = {};

	for (size_t i = 0; i < bands_.size(); i++) {
		/* A column too narrow for a cell repeats the one before. The first always has one. */
		float mean = 0.0F;
		for (unsigned int column = 0; column < Statistics::kBandColumns; column++) {
			uint64_t green = 0;
			for (unsigned int zone = 0; zone < kZones; zone++)
				green += bands_[i][column * kZones + zone].green;

			if (const uint64_t cells = cellsIn(column * kZones, (column + 1) * kZones))
				mean = level(green, cells * greensPerCell_);
			statistics.bands[i][column] = mean;
		}
	}
}

void Meter::measure(RawRows input, const RawRange &range, Statistics &statistics)
{
	input_ = input;
	range_ = range;

	statistics.histogram = {};
	const bool profiled = format_.size.width <= Statistics::kMaxProfileColumns &&
			      bands_.size() >= Statistics::kProfiles;
	statistics.profileColumns = profiled ? format_.size.width : 0;

	for (size_t part = 0; part < Statistics::kProfiles; part++) {
		const size_t from = part * bands_.size() / Statistics::kProfiles;
		const size_t to = (part + 1) * bands_.size() / Statistics::kProfiles;
		for (size_t i = from; i < to; i++)
			gather(2 * (firstRow_ + i * rowStep_), bands_[i], statistics.histogram);
		if (profiled)
			gatherProfile(from, to, statistics.profiles[part].data());
	}

	finishZones(statistics);
	finishBands(statistics);
}

} /* namespace parcam::isp */
