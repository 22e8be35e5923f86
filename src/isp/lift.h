/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Local tone: a gain for each pixel or cell, by the base layer there */

#pragma once

#include "base_layer.h"

namespace parcam::isp {

struct LiftSetup {
	/* A gain takes at most this share of the stops up to white, so bright texture does not clip. */
	static constexpr double kShareOfRoom = 0.8;

	void update(const LevelsSetup &levels, const Params &params);
	/* At an edge, where the base is the level itself. */
	double gainAt(double level) const;

	bool enabled = false;
	/* In the mosaic's units, from black. The floor is added before a logarithm, which keeps noise out of it. */
	int white = kWhite;
	double grey = 0.0;
	int floor = 1;

	/* In stops: what takes a base to its place along the segments. */
	double origin = 0.0;
	/* Take that place to the gain's logarithm. The intercepts wrap round. */
	std::array<int16_t, LocalTone::kSegments> slopes{};
	std::array<int16_t, LocalTone::kSegments> intercepts{};
};

/* On the six planes of a Demosaic, the three of Cells, or a mono mosaic's two. A pixel's colours share one gain. */
class Lift final : public Stage<int16_t>
{
public:
	Lift(Stage<int16_t> &linear, const BaseLayer &base, const LiftSetup &setup);

private:
	/* A row of nodes at every cell: the weight in Q15, and the rest with the origin. */
	class Widened final : public Stage<int16_t>
	{
	public:
		Widened(const BaseLayer &base, const LiftSetup &setup);

	private:
		void compute(int y, Line<int16_t> out) override;

		const BaseLayer &base_;
		const LiftSetup &setup_;
	};

	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &linear_;
	const BaseLayer &base_;
	const LiftSetup &setup_;
	Widened nodes_;
	LineBuffer<int16_t> gains_;
};

} /* namespace parcam::isp */
