/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with those neighbours that differ from it by no more than noise */

#pragma once

#include "temporal.h"

namespace parcam::isp {

struct DenoiseSetup {
	void update(float deviations);
	bool enabled() const { return factor > 0; }

	/* From a stored deviation to the difference at which the neighbours lose all their say. */
	int16_t factor = 0;
};

/* What smoothed() needs for one plane of a row. */
struct SmoothingRow {
	const int16_t *samples;
	const int16_t *before;
	const int16_t *after;
	const int16_t *reach;
};

/* One pass. It draws a sample towards its two neighbours on each axis in turn, and so reaches the eight nearest. */
class Denoise final : public MosaicStage
{
public:
	Denoise(Stage<int16_t> &mosaic, HistoryReader &reader, const DenoiseSetup &setup);

	/* For a kernel that does the second axis along with work of its own. */
	std::array<SmoothingRow, 2> secondAxis(int y) { return along(Axis::Second, firstAxis_, y); }

private:
	enum class Axis : uint8_t {
		First,
		Second,
	};

	/* For each colour and cell, from the noise that the history's samples still have. */
	class Reaches final : public Stage<int16_t>
	{
	public:
		Reaches(HistoryReader &reader, const DenoiseSetup &setup);

	private:
		void compute(int y, Line<int16_t> out) override;

		HistoryReader &reader_;
		const DenoiseSetup &setup_;
	};

	class FirstAxis final : public MosaicStage
	{
	public:
		FirstAxis(Stage<int16_t> &mosaic, Denoise &pass);

	private:
		void fill(int y, Line<int16_t> out) override;

		Stage<int16_t> &mosaic_;
		Denoise &pass_;
	};

	std::array<SmoothingRow, 2> along(Axis axis, Stage<int16_t> &source, int y);
	void fill(int y, Line<int16_t> out) override;

	Cfa cfa_;
	Reaches reaches_;
	FirstAxis firstAxis_;
};

} /* namespace parcam::isp */
