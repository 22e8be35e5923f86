/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base layer for local tone: a guided filter of green's logarithm, on a grid */

#pragma once

#include <vector>

#include "levels.h"

namespace parcam::isp {

/*
 * Around each node, the base is weight * logarithm + rest. The weight is near 0 in texture, where the base is the
 * mean, and near 1 at an edge, which the base then follows with no halo.
 */
class BaseLayer
{
public:
	struct Node {
		float weight;
		/* In stops. */
		float rest;
	};

	explicit BaseLayer(const Window &window);

	/* From a few of the frame's rows, before binning. The floor is added to each level. */
	void measure(Stage<int16_t> &mosaic, int floor, const ShadingGrid &shading);

	/* A row for each row of nodes, as wide as a row of cells. */
	const Shape &shape() const { return shape_; }
	/* In cells. The nodes lie at the corners of square tiles. */
	unsigned int tileSide() const { return tileSide_; }
	std::span<const Node> row(int y) const
	{
		return std::span(nodes_).subspan(y * (tiles_.width + size_t{ 1 }), tiles_.width + 1);
	}

	/* Sums over samples, in stops. */
	struct Moments {
		float count;
		float sum;
		float squares;
		/* The largest variance within any one tile. */
		float peak;

		float variance() const { return squares / count - (sum / count) * (sum / count); }
	};

private:
	void gather(Stage<int16_t> &mosaic, int floor);
	float shadingStops(const ShadingGrid &shading, unsigned int x, unsigned int y) const;

	const Window &window_;
	Shape shape_;
	unsigned int tileSide_ = 0;
	Size tiles_;
	LineBuffer<int16_t> logarithms_;
	std::vector<Moments> moments_;
	std::vector<Moments> columnMoments_;
	std::vector<Node> nodes_;
};

} /* namespace parcam::isp */
