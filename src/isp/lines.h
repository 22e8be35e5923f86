/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cached lines, and the stages that fill them on demand */

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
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
/* A factor of two, in a logarithm. */
inline constexpr int kStop = 2048;

constexpr size_t roundUp(size_t value, size_t multiple)
{
	return (value + multiple - 1) / multiple * multiple;
}

constexpr unsigned int divideUp(unsigned int value, unsigned int divisor)
{
	return (value + divisor - 1) / divisor;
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
	/* The planes from that one on. */
	Line from(size_t plane) const { return { (*this)[plane], pitch }; }
};

/* Zeroed by calloc(), so that the lines of a stage that never runs take no memory. */
template<typename T>
class LineBuffer
{
public:
	LineBuffer(size_t lines, size_t planes, size_t length)
		: planes_(planes), pitch_(roundUp(length, kMargin) + 2 * kMargin)
	{
		size_t space = (lines * planes * pitch_ + 3 * kMargin) * sizeof(T);
		storage_.reset(static_cast<T *>(calloc(space, 1)));
		if (!storage_)
			throw std::bad_alloc();

		void *start = storage_.get() + kMargin;
		first_ = static_cast<T *>(std::align(kMaxVectorBytes, sizeof(T), start, space));
	}

	LineBuffer(const LineBuffer &) = delete;
	LineBuffer &operator=(const LineBuffer &) = delete;

	Line<T> operator[](size_t line) const { return { first_ + line * planes_ * pitch_, pitch_ }; }

private:
	struct Free {
		void operator()(T *memory) const { free(memory); }
	};

	static constexpr size_t kMargin = kMaxVectorBytes / sizeof(T);

	size_t planes_;
	size_t pitch_;
	std::unique_ptr<T, Free> storage_;
	T *first_;
};

/* The size of the stages that refer to it, in this frame. The width is that of one plane. */
struct Shape {
	/* Begins a frame, which drops the rows that those stages hold. */
	void reset(Size newSize)
	{
		size = newSize;
		frame++;
	}

	Size size;
	uint64_t frame = 1;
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
	Line<T> row(int y) { return provider_->ownRow(mirrored(y, height())); }

	/* The same, but the edges repeat. That suits a stage that may have only one row. */
	Line<T> held(int y) { return provider_->ownRow(std::clamp(y, 0, height() - 1)); }

	template<size_t Count>
	std::array<Line<T>, Count> rows(int first)
	{
		std::array<Line<T>, Count> lines;
		for (Line<T> &line : lines)
			line = row(first++);
		return lines;
	}

	/* Rows y - Reach to y + Reach. */
	template<int Reach>
	std::array<Line<T>, 2 * Reach + 1> around(int y)
	{
		return rows<2 * Reach + 1>(y - Reach);
	}

	/* A stage that is off hands out its source's rows, at no cost. Sources switch first. */
	void enable(bool on, const Stage &source) { provider_ = on ? this : source.provider_; }

	const Shape &shape() const { return shape_; }
	Size size() const { return shape_.size; }
	unsigned int planes() const { return planes_; }
	/* How many of T make a sample. */
	unsigned int sampleLength() const { return sampleLength_; }

protected:
	/* The shape outlives the stage, and never grows. */
	Stage(const Shape &shape, unsigned int planes, unsigned int depth, unsigned int sampleLength = 1)
		: shape_(shape), planes_(planes), sampleLength_(sampleLength),
		  lines_(depth, planes, size_t{ shape.size.width } * sampleLength), held_(depth),
		  slots_(shape.size.height)
	{
		for (size_t y = 0; y < slots_.size(); y++)
			slots_[y] = y % depth;
	}

private:
	struct Held {
		/* The frame and the row. */
		uint64_t tag = 0;
		Line<T> line;
	};

	/* A stage has one of these two. The second may give the place of a row that lies elsewhere. */
	virtual void compute([[maybe_unused]] int y, [[maybe_unused]] Line<T> out) {}

	virtual Line<T> produce(int y, Line<T> own)
	{
		compute(y, own);
		return own;
	}

	Line<T> ownRow(int y)
	{
		const uint8_t slot = slots_[y];
		const uint64_t tag = shape_.frame << 16 | y;
		if (held_[slot].tag != tag)
			held_[slot] = { tag, produce(y, lines_[slot]) };
		return held_[slot].line;
	}

	int height() const { return static_cast<int>(shape_.size.height); }

	Stage *provider_ = this;
	const Shape &shape_;
	unsigned int planes_;
	unsigned int sampleLength_;
	LineBuffer<T> lines_;
	std::vector<Held> held_;
	/* For each row. A division on every call would cost more. */
	std::vector<uint8_t> slots_;
};

inline void repeatEnds(int16_t *plane, size_t length, size_t reach)
{
	std::fill_n(plane - reach, reach, plane[0]);
	std::fill_n(plane + length, reach, plane[length - 1]);
}

/*
 * Linear rows keep their even and odd columns in separate planes, so that a
 * vector holds one colour. This mirrors the picture about its first and last
 * columns, for `reach` samples beyond each end of such a plane.
 */
inline void mirrorEnds(int16_t *plane, size_t cells, unsigned int parity, int reach)
{
	const int count = static_cast<int>(cells);
	const int odd = static_cast<int>(parity);

	/* One reflection is enough, but for a picture that is narrower than the reach. */
	const auto inside = [&](int cell, int reflected) {
		return plane[count > reach ? reflected : mirrored(2 * cell + odd, 2 * count) / 2];
	};

	for (int i = 0; i < reach; i++) {
		plane[-1 - i] = inside(-1 - i, 1 + i - odd);
		plane[count + i] = inside(count + i, count - 1 - i - odd);
	}
}

inline void mirrorLine(Line<int16_t> line, size_t cells, int reach)
{
	for (unsigned int parity = 0; parity < 2; parity++)
		mirrorEnds(line[parity], cells, parity, reach);
}

/* For a line of two such planes: the samples that lie dx columns from those of one plane. */
inline int16_t *beside(Line<int16_t> line, unsigned int parity, int dx)
{
	const int x = static_cast<int>(parity) + dx;
	return line[x & 1] + (x >> 1);
}

} /* namespace parcam::isp */
