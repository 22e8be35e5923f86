/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Catmull-Rom resampling: any enlargement, or reduction by up to two */

#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "lines.h"

namespace parcam::isp {

/* Where an output lies in its source, in source pixels, with pixel edges at whole numbers. */
struct Placement {
	double x = 0.0;
	double y = 0.0;
	/* The width and the height of an output pixel. The height is never the larger. */
	double step = 1.0;
	double rowStep = 1.0;

	bool isCopy() const { return step == 1.0 && rowStep == 1.0 && x == std::floor(x) && y == std::floor(y); }
	/* In a source that is smaller by that factor. */
	Placement reduced(double by) const { return { x / by, y / by, step / by, rowStep / by }; }
	bool operator==(const Placement &) const = default;
};

class ScalerSetup
{
public:
	/* Eight outputs then draw on sixteen bytes, which one byte shuffle can gather. */
	static constexpr double kMaxStep = 2.0;
	static constexpr int kMaxTaps = 8;
	static constexpr unsigned int kGroupSize = 8;

	struct Filter {
		/* The source sample under the first weight. It may lie outside the source. */
		int first;
		/* In Q14. They add up to exactly one. */
		std::array<int16_t, kMaxTaps> weights;
	};

	/* The filters of neighbouring output columns, tap by tap. */
	struct Group {
		alignas(16) std::array<std::array<int16_t, kGroupSize>, kMaxTaps> weights;
		/* Moves each column's sample into the high byte of a word. */
		std::array<uint8_t, size_t{ 2 } * kGroupSize> shuffle;
		int first;
	};

	explicit ScalerSetup(Size size);

	/* Begins a frame. The size is no larger than at first. */
	void update(const Placement &placement, Size size);

	const Shape &shape() const { return shape_; }
	int taps() const { return taps_; }
	std::span<const Group> groups() const { return { groups_.data(), groupsFor(shape_.size) }; }
	int firstRow(int y) const { return firstTap(centre(placement_.y, placement_.rowStep, y)); }
	Filter rowFilter(int y) const { return filter(placement_.y, placement_.rowStep, y); }

private:
	static size_t groupsFor(Size size) { return roundUp(size.width, kGroupSize) / kGroupSize; }
	static double centre(double origin, double step, int index);
	int firstTap(double centre) const;
	Filter filter(double origin, double step, int index) const;

	Shape shape_;
	Placement placement_{ .step = 0.0 };
	int taps_ = 0;
	std::vector<Group> groups_;
};

class Scaler final : public Stage<uint8_t>
{
public:
	/* A source keeps the taps of two output rows, and the rows by which luma waits for chroma. */
	static constexpr unsigned int kSourceDepth = ScalerSetup::kMaxTaps + 14;

	/* No source may be wider than the picture. */
	Scaler(const Stage<uint8_t> &picture, const ScalerSetup &setup, unsigned int depth);

	void setSource(Stage<uint8_t> &source) { source_ = &source; }

	/* The source rows that row y draws on. */
	int firstSourceRow(int y) const;
	int lastSourceRow(int y) const;

private:
	void compute(int y, Line<uint8_t> out) override;
	int inSource(int y) const;

	const ScalerSetup &setup_;
	Stage<uint8_t> *source_ = nullptr;
	LineBuffer<uint8_t> between_;
};

} /* namespace parcam::isp */
