/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cached lines, and the stages that fill them on demand */

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <stddef.h>
#include <stdint.h>
#include <vector>

#include "parcam/base/geometry.h"

namespace parcam::isp {

inline constexpr size_t kMaxVectorBytes = 64;
inline constexpr size_t kCacheLineBytes = 64;

/* White in the linear stages, which leaves 16-bit lanes room to overshoot. */
inline constexpr int kWhiteBits = 14;
inline constexpr int kWhite = 1 << kWhiteBits;
/* Black in a mosaic. Noise below black survives, so shadows keep their colour. */
inline constexpr int kPedestal = kWhite / 16;

constexpr size_t roundUp(size_t value, size_t multiple)
{
	return (value + multiple - 1) / multiple * multiple;
}

/* Parameters come from another process, so they may be anything. NaN gives the low end. */
constexpr double limited(double value, double low, double high)
{
	return value > low ? std::min(value, high) : low;
}

/* For loops, in which lround() would be a call. */
constexpr int16_t rounded(double value)
{
	return static_cast<int16_t>(value + (value < 0 ? -0.5 : 0.5));
}

/* Mirrors an index about the first and last of two or more, which keeps its parity. */
constexpr int mirrored(int index, int count)
{
	while (index < 0 || index >= count)
		index = index < 0 ? -index : 2 * (count - 1) - index;
	return index;
}

/* One row of a picture, as planes. Kernels may run a vector past either end of each. */
template<typename T>
struct Line {
	T *data = nullptr;
	size_t pitch = 0;

	T *operator[](size_t plane) const { return data + plane * pitch; }
};

template<typename T>
class LineBuffer
{
public:
	LineBuffer(size_t lines, size_t planes, size_t length)
		: planes_(planes), pitch_(roundUp(length, kMargin) + 2 * kMargin),
		  storage_(lines * planes * pitch_ + 2 * kMargin)
	{
		void *start = storage_.data() + kMargin;
		size_t space = storage_.size() * sizeof(T);
		first_ = static_cast<T *>(std::align(kMaxVectorBytes, sizeof(T), start, space));
	}

	LineBuffer(const LineBuffer &) = delete;
	LineBuffer &operator=(const LineBuffer &) = delete;

	Line<T> operator[](size_t line) const { return { first_ + line * planes_ * pitch_, pitch_ }; }

private:
	static constexpr size_t kMargin = kMaxVectorBytes / sizeof(T);

	size_t planes_;
	size_t pitch_;
	std::vector<T> storage_;
	T *first_;
};

/*
 * A step of the pipeline. It computes a row when that is first asked for, from
 * rows of the stages before it, and keeps the last few. A row depends only on
 * the frame, so any thread can start anywhere and get the same result.
 */
template<typename T>
class Stage
{
public:
	virtual ~Stage() = default;

	/*
	 * Rows outside the picture mirror those inside, which keeps the Bayer order.
	 * The line lasts until a row that is `depth` or more away is asked for.
	 */
	Line<T> row(int y)
	{
		return provider_->ownRow(mirrored(y, static_cast<int>(size_.height)));
	}

	/* Rows y - Reach to y + Reach. */
	template<int Reach>
	std::array<Line<T>, 2 * Reach + 1> around(int y)
	{
		std::array<Line<T>, 2 * Reach + 1> rows;
		for (int i = 0; i <= 2 * Reach; i++)
			rows[i] = row(y - Reach + i);
		return rows;
	}

	/* Drops the rows of the last frame. */
	void forget() { std::ranges::fill(held_, -1); }

	/* A stage that is off hands out its source's rows, at no cost. Sources switch first. */
	void enable(bool on, const Stage &source) { provider_ = on ? this : source.provider_; }

	/* The width is that of one plane. */
	Size size() const { return size_; }
	unsigned int planes() const { return planes_; }

protected:
	Stage(Size size, unsigned int planes, unsigned int depth)
		: size_(size), planes_(planes), lines_(depth, planes, size.width), held_(depth, -1)
	{
	}

private:
	virtual void compute(int y, Line<T> out) = 0;

	Line<T> ownRow(int y)
	{
		const size_t slot = y % held_.size();
		if (held_[slot] != y) {
			compute(y, lines_[slot]);
			held_[slot] = y;
		}
		return lines_[slot];
	}

	Stage *provider_ = this;
	Size size_;
	unsigned int planes_;
	LineBuffer<T> lines_;
	std::vector<int> held_;
};

/*
 * Linear rows keep their even and odd columns in separate planes, so that a
 * vector holds one colour. This mirrors the picture about its first and last
 * columns, for `reach` samples beyond each end of such a plane.
 */
inline void mirrorEnds(int16_t *plane, size_t cells, unsigned int parity, int reach)
{
	const auto inside = [&](int cell) {
		return plane[mirrored(2 * cell + static_cast<int>(parity), 2 * static_cast<int>(cells)) / 2];
	};

	for (int i = 0; i < reach; i++) {
		plane[-1 - i] = inside(-1 - i);
		plane[cells + i] = inside(static_cast<int>(cells) + i);
	}
}

/* For a line of two such planes: the samples that lie dx columns from those of one plane. */
inline int16_t *beside(Line<int16_t> line, unsigned int parity, int dx)
{
	const int x = static_cast<int>(parity) + dx;
	return line[x & 1] + (x >> 1);
}

} /* namespace parcam::isp */
