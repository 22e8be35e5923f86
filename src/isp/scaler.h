/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Catmull-Rom resampling: any enlargement, or reduction by up to two */

#pragma once

#include <array>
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

	void update(const Placement &placement);

	Size size() const { return size_; }
	int taps() const { return taps_; }
	const std::vector<Group> &groups() const { return groups_; }
	int firstRow(int y) const { return firstTap(centre(placement_.y, placement_.rowStep, y)); }
	Filter rowFilter(int y) const { return filter(placement_.y, placement_.rowStep, y); }

private:
	static double centre(double origin, double step, int index);
	int firstTap(double centre) const;
	Filter filter(double origin, double step, int index) const;

	Size size_;
	Placement placement_{ .step = 0.0 };
	int taps_ = 0;
	std::vector<Group> groups_;
};

class Scaler final : public Stage<uint8_t>
{
public:
	/* A source keeps the taps of two output rows, and two rows more at its bottom edge. */
	static constexpr unsigned int kSourceDepth = ScalerSetup::kMaxTaps + 4;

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
