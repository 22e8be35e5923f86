/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with its past, where nothing has moved */

#pragma once

#include "history.h"

namespace parcam::isp {

/*
 * One thread's share of the first pass. At night a change hides in the noise of
 * any one sample, so it is looked for in the means of blocks.
 */
class Temporal
{
public:
	/* A change of one standard deviation. */
	static constexpr int kDeviation = 32;

	Temporal(Stage<int16_t> &mosaic, const History &history);

	/* Whether most of the picture has changed, judged by a few rows. */
	bool seesCut();
	/* Brings a row of blocks of the history up to date. */
	void update(int y);

private:
	/* Of red, green and blue. */
	class Means final : public Stage<int16_t>
	{
	public:
		Means(Stage<int16_t> &mosaic, const Window &window);

	private:
		void compute(int y, Line<int16_t> out) override;

		Stage<int16_t> &mosaic_;
		Cfa cfa_;
	};

	/* How far brightness and two axes of colour lie from the history, in units of their noise. */
	class Changes final : public Stage<int16_t>
	{
	public:
		Changes(Means &means, const History &history);

	private:
		void compute(int y, Line<int16_t> out) override;

		Means &means_;
		const History &history_;
	};

	void replace(int y);
	void weigh(int y);

	Stage<int16_t> &mosaic_;
	const History &history_;
	Means means_;
	Changes changes_;
	/* For one row of blocks: sums down three rows of changes, and what mergeRow() needs for each cell. */
	LineBuffer<int16_t> sums_;
	LineBuffer<int16_t> cells_;
};

/* Hands the second pass the rows of the history, where they lie. */
class HistoryReader final : public Stage<int16_t>
{
public:
	explicit HistoryReader(const History &history);

	/* A lone thread needs no first pass: it updates each row when that is asked for, and uses it while cached. */
	void updateOnDemand(Temporal &temporal);
	/* Updates the rows that nobody has asked for. */
	void finish();

	const History &history() const { return history_; }
	Line<int16_t> blocks(int y);

private:
	Line<int16_t> produce(int y, Line<int16_t> own) override;

	const History &history_;
	Temporal *temporal_ = nullptr;
	int nextBlocks_ = 0;
};

} /* namespace parcam::isp */
