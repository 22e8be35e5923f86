/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The software ISP: a raw frame in, pictures and statistics out */

#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/base/result.h"
#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

namespace parcam::isp {

/* The RGB layouts are named by their bytes in memory. X is written as 255. */
enum class Layout : uint8_t {
	Rgb,
	Bgr,
	Rgbx,
	Bgrx,
	Grey,
	Yuyv,
	Nv12,
	Yuv420,
	/* 16 bits a sample, low byte first. They are always made as stills are. */
	Rgb16,
	Bgr16,
	Grey16,
};

enum class YuvEncoding : uint8_t {
	Rec601,
	Rec709,
};
enum class YuvRange : uint8_t {
	Full,
	Limited,
};

struct OutputFormat {
	Layout layout = Layout::Rgb;
	/* Even both ways. Smaller or larger than the input. */
	Size size;
	YuvEncoding encoding = YuvEncoding::Rec601;
	YuvRange range = YuvRange::Full;
	Use use = Use::Still;
};

struct Plane {
	uint8_t *data = nullptr;
	size_t stride = 0;
};

/* Nothing past a row's last pixel is written. A null first plane skips the output. */
using OutputBuffer = std::array<Plane, 3>;

struct Config {
	static constexpr unsigned int kMaxOutputs = 2;
	static constexpr unsigned int kMaxSide = 16384;
	static constexpr unsigned int kMaxThreads = 64;
	static constexpr unsigned int kMaxPixelAspect = 8;

	/* Even both ways, from 2x2. Samples above the bit depth are clamped. */
	RawFormat input;
	Flips mirror;
	/* With none, the ISP only gathers statistics. */
	std::vector<OutputFormat> outputs;
	/* The caller's thread is one of them. */
	unsigned int threads = 1;
	/* How many times taller than wide an input pixel is. The outputs' pixels are square. */
	unsigned int pixelAspect = 1;
	/* After the mirror. The outputs' sizes are those after both. */
	bool transpose = false;
};

class Isp
{
public:
	/* Allocates all that a frame needs. */
	static Result<std::unique_ptr<Isp>> create(const Config &config);

	virtual ~Isp() = default;

	/* Of the parameters, only the black and white levels count. */
	virtual void meter(RawRows input, const Params &params, Statistics &statistics) = 0;
	/* Takes one buffer for each configured output. */
	virtual void render(RawRows input, const Params &params, std::span<const OutputBuffer> outputs) = 0;
};

} /* namespace parcam::isp */
