/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the IPA tells the ISP for one frame */

#pragma once

#include <array>
#include <stdint.h>
#include <type_traits>

#include "parcam/base/geometry.h"

namespace parcam::isp {

/* Lens shading, as gains from 1 to 4 at the nodes of a grid from edge to edge of the input. */
struct ShadingGrid {
	static constexpr unsigned int kColumns = 33;
	static constexpr unsigned int kRows = 25;
	static constexpr float kMaxGain = 4.0F;

	bool operator==(const ShadingGrid &) const = default;

	bool enabled = false;
	/* Red, green and blue, each row by row. Mono takes green's. */
	std::array<std::array<float, size_t{ kColumns } * kRows>, 3> gains{};
};

struct DefectList {
	static constexpr unsigned int kMaxPixels = 4096;

	struct Pixel {
		uint16_t x = 0;
		uint16_t y = 0;
	};

	/* Also mends the lone outliers that are not listed. */
	bool dynamic = false;
	uint32_t count = 0;
	std::array<Pixel, kMaxPixels> pixels{};
};

/* What each column adds to its samples, as a fraction of the largest raw value. */
struct ColumnOffsets {
	static constexpr unsigned int kMaxColumns = 4096;

	uint32_t count = 0;
	std::array<float, kMaxColumns> offsets{};
};

/* What each pixel of a small input adds to its samples. */
struct DarkFrame {
	/* CIF. */
	static constexpr unsigned int kMaxPixels = 352 * 288;
	/* An offset of the largest raw value. */
	static constexpr float kFullScale = 32768.0F;

	constexpr bool enabled() const { return scale > 0.0F; }

	/* Multiply the offsets: in this frame or the long one of a merge, and in the short one. */
	float scale = 0.0F;
	float shortScale = 0.0F;
	/* Row by row, with no gaps. */
	std::array<int16_t, kMaxPixels> offsets{};
};

/* A raw sample's variance is shot * level + floor, in fractions of the largest raw value. */
struct NoiseLevel {
	constexpr double variance(double level) const { return shot * level + floor; }

	float shot = 0.0F;
	float floor = 0.0F;
};

struct Sharpening {
	static constexpr float kMaxAmount = 8.0F;

	/* How many times the finest detail is added. */
	float amount = 0.0F;
	/* In output codes: the detail that counts as noise, and how far a pixel may pass its neighbours. */
	float threshold = 0.0F;
	float overshoot = 0.0F;
};

/* Averages a frame with those before it, where nothing has moved. */
struct TemporalDenoise {
	static constexpr float kMaxFrames = 32.0F;

	constexpr bool enabled() const { return frames > 1.0F; }

	/* At rest, the newest frame's weight falls to one over this. */
	float frames = 0.0F;
	/* The exposure time times the sensor's gain, in any unit. The earlier frames are scaled to match. */
	float exposure = 1.0F;
	/* The frame's number. Unless it has risen by 1 to 4, the earlier frames are dropped. */
	uint32_t sequence = 0;
};

/* Differences from the surroundings of up to this many standard deviations are smoothed, over 36 pixels. */
struct CoarseDenoise {
	constexpr bool enabled() const { return chroma > 0.0F || luma > 0.0F; }

	float chroma = 0.0F;
	float luma = 0.0F;
};

/*
 * Brightens each pixel by a gain that depends on the base layer there: green, smoothed up to its edges. That
 * compresses the range of large areas, and keeps the contrast within them.
 */
struct LocalTone {
	static constexpr unsigned int kSegments = 8;
	static constexpr float kSegmentStops = 2.0F;
	static constexpr float kMaxStops = 7.0F;

	constexpr bool enabled() const { return stops[0] > 0.0F; }

	/* The level, after the gains, at which the middle entry lies. White is 1. */
	float grey = 0.18F;
	/* The gain for a rising base, in stops. From one entry to the next it falls by less than the base rises. */
	std::array<float, kSegments + 1> stops{};
};

enum class Channel : uint8_t {
	None,
	Long,
	Short,
};

/* Of two alternating exposures, shows the short where the long clips. The other parameters are those of the long. */
struct ExposureMerge {
	static constexpr float kMaxRatio = 128.0F;

	constexpr bool enabled() const { return channel != Channel::None && ratio > 1.0F; }

	/* This frame's. The ISP keeps the latest frame of each. */
	Channel channel = Channel::None;
	/* The long exposure over the short. The picture is as dark as the short one. */
	float ratio = 1.0F;
	float shortBlackLevel = 0.0F;
	NoiseLevel shortNoise;
};

enum class Use : uint8_t {
	/* Every pixel gets a colour of its own. */
	Still,
	/* A 2x2 cell shares one, which takes half the time. A small output is made from a binned mosaic. */
	Video,
};

/* The defaults change nothing: raw full scale becomes output full scale, linearly. */
struct Params {
	static constexpr unsigned int kTonePoints = 257;
	using ToneCurve = std::array<float, kTonePoints>;

	/* Point i of the tone curve is at this linear input. Points crowd in the shadows. */
	static constexpr float toneInput(unsigned int i)
	{
		const float position = static_cast<float>(i) / (kTonePoints - 1);
		return position * position;
	}

	static constexpr ToneCurve linearTone()
	{
		ToneCurve curve{};
		for (unsigned int i = 0; i < kTonePoints; i++)
			curve[i] = toneInput(i);
		return curve;
	}

	/* As fractions of the largest raw value. White is where the sensor clips. */
	float blackLevel = 0.0F;
	float whiteLevel = 1.0F;
	/* Red, green, blue, with the digital gain. Mono takes green's. Up to 32. */
	std::array<float, 3> gains{ 1.0F, 1.0F, 1.0F };
	/* Row by row, each from -8 to 8. */
	std::array<float, 9> colourMatrix{ 1, 0, 0, 0, 1, 0, 0, 0, 1 };
	/* Outputs from 0 to 1, never falling. */
	ToneCurve tone = linearTone();
	/*
	 * The part of the input that the outputs show, before mirroring. Empty is
	 * all of it. An output of another shape shows the middle of it.
	 */
	Rect crop;

	/* Stray light in red, green and blue, as the statistics measure levels. Up to 1/4. */
	std::array<float, 3> flare{};
	DarkFrame darkFrame;
	ColumnOffsets columns;
	DefectList defects;
	NoiseLevel noise;
	/* For each of two passes: differences of up to this many standard deviations are smoothed. */
	std::array<float, 2> denoise{};
	ShadingGrid shading;
	Sharpening sharpening;
	TemporalDenoise temporal;
	CoarseDenoise coarse;
	LocalTone localTone;
	ExposureMerge merge;
	/* Still makes stills of all outputs. */
	Use use = Use::Video;
};

/* It crosses into the IPA's process through shared memory. */
static_assert(std::is_trivially_copyable_v<Params>);

} /* namespace parcam::isp */
