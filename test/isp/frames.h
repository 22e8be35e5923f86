/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw frames and output buffers that catch stray accesses, and a fixture for each SIMD target */

#pragma once

#include <functional>
#include <vector>

#include <gtest/gtest.h>

#include "parcam/isp/isp.h"

namespace parcam::isp::test {

inline constexpr std::array kOrders{ Cfa::RGGB, Cfa::GRBG, Cfa::GBRG, Cfa::BGGR, Cfa::Mono };

/* Rows are unevenly spaced, some at odd addresses, and end at a page that cannot be read. */
class RawFrame
{
public:
	using Painter = std::function<unsigned int(unsigned int x, unsigned int y)>;

	RawFrame(const RawFormat &format, const Painter &painter);
	RawFrame(const RawFrame &) = delete;
	~RawFrame();

	const RawFormat &format() const { return format_; }
	RawRows rows() const { return rows_; }
	unsigned int at(unsigned int x, unsigned int y) const;

private:
	RawFormat format_;
	void *memory_;
	size_t bytes_;
	std::vector<const uint8_t *> rows_;
};

/* 0 for red, 1 for green or mono, 2 for blue. */
unsigned int colourAt(Cfa cfa, unsigned int x, unsigned int y);

/* Ramps, hard edges, blown and black patches, and noise. */
RawFrame busyFrame(const RawFormat &format);
RawFrame flatFrame(const RawFormat &format, std::array<unsigned int, 3> rgb);

/* A black level, unequal gains, a strong matrix and the sRGB curve. */
Params cameraParams();
/* The same with every correction, denoise and sharpening. */
Params everyStage(Size size);
Params::ToneCurve toneCurve(const std::function<double(double)> &curve);
double srgb(double linear);

/* An output's planes, one after another and without padding. */
using Pixels = std::vector<uint8_t>;

/* Those of a 16-bit output, from 0 to 255. */
std::vector<double> codesOf(const Pixels &words);

/* Rows have odd strides, and marks between them. */
class OutputFrame
{
public:
	explicit OutputFrame(const OutputFormat &format);

	OutputBuffer buffer();
	/* Fails the test if a mark was overwritten. */
	Pixels pixels() const;

private:
	std::vector<Size> shapes_;
	std::vector<std::vector<uint8_t>> planes_;
};

struct Developed {
	std::vector<Pixels> outputs;
	Statistics statistics;
};

Developed develop(Isp &isp, const Config &config, const RawFrame &raw, const Params &params);
Developed develop(const Config &config, const RawFrame &raw, const Params &params);
Pixels develop(const RawFrame &raw, const Params &params, const OutputFormat &output,
	       Flips mirror = {});

class EveryTarget : public testing::TestWithParam<int64_t>
{
public:
	/* Those that are built and that this machine can run. */
	static std::vector<int64_t> targets();
	static std::string nameOf(const testing::TestParamInfo<int64_t> &target);

protected:
	void SetUp() override;
	void TearDown() override;
};

#define FOR_EVERY_TARGET(Suite)                                                          \
	using Suite = EveryTarget;                                                       \
	INSTANTIATE_TEST_SUITE_P(Simd, Suite, testing::ValuesIn(EveryTarget::targets()), \
				 EveryTarget::nameOf)

} /* namespace parcam::isp::test */
