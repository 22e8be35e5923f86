/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The first stage: black level, flare, fixed offsets, white balance and the highlight clip */

#include "levels.h"

#include <cmath>
#include <string.h>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "levels.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* The result may lie a step beyond the mosaic's range. */
HWY_INLINE Words applyMap(Words raw, const LevelMap &map)
{
	const auto held = hn::Min(hn::Max(hn::BitCast(kU16, raw), hn::Set(kU16, map.lowest)),
				  hn::Set(kU16, map.highest));
	const auto centred = hn::Mul(hn::Sub(held, hn::Set(kU16, map.middle)),
				     hn::Set(kU16, map.multiplier));
	return hn::Add(mulQ15(hn::BitCast(kI16, centred), splat(map.fraction)), splat(map.offset));
}

/* Rows may start at any address, so they are loaded as bytes. */
template<size_t SampleBytes, bool Columns>
HWY_INLINE void convertRow(const uint8_t *raw, const uint8_t *later, size_t cells, const std::array<LevelMap, 2> maps,
			   Line<int16_t> columns, Line<int16_t> out)
{
	constexpr size_t kCellBytes = 2 * SampleBytes;
	const Words ceiling = splat(maps[0].ceiling);

	const auto finish = [&](Words samples, size_t parity, size_t i) HWY_ATTR {
		Words level = applyMap(samples, maps[parity]);
		/* A clipped sample has lost its offset. Taking it off would put stripes in the highlights. */
		if constexpr (Columns)
			level = hn::Sub(hn::Max(level, splat(0)),
					hn::Min(load(columns[parity] + i), hn::Sub(ceiling, level)));
		store(clamp(level, splat(0), ceiling), out[parity] + i);
	};

	const auto convert = [&](const uint8_t *from, size_t i) HWY_ATTR {
		const Words first = loadPairs(from);
		if constexpr (SampleBytes == 1) {
			finish(lowBytes(first), 0, i);
			finish(shiftRightUnsigned<8>(first), 1, i);
		} else {
			const Words second = loadPairs(from + kBytes);
			finish(hn::ConcatEven(kI16, second, first), 0, i);
			finish(hn::ConcatOdd(kI16, second, first), 1, i);
		}
	};

	size_t i = 0;
	for (; i + kWords <= cells; i += kWords) {
		__builtin_prefetch(later + i * kCellBytes, 0, 2);
		__builtin_prefetch(later + i * kCellBytes + kWords * kCellBytes / 2, 0, 2);
		convert(raw + i * kCellBytes, i);
	}

	if (i < cells) {
		uint8_t tail[kWords * kCellBytes] = {};
		memcpy(tail, raw + i * kCellBytes, (cells - i) * kCellBytes);
		convert(tail, i);
	}
}

/* A later row can arrive from memory meanwhile. */
void levelRow(const uint8_t *raw, const uint8_t *later, const LevelsSetup &setup, size_t parity, Line<int16_t> out)
{
	const size_t cells = setup.window.input.size.width;
	const bool bytes = setup.window.format.bytesPerSample() == 1 && !setup.darkFrame;

	if (bytes && setup.hasColumns)
		convertRow<1, true>(raw, later, cells, setup.maps[parity], setup.columns[parity], out);
	else if (bytes)
		convertRow<1, false>(raw, later, cells, setup.maps[parity], {}, out);
	else if (setup.hasColumns)
		convertRow<2, true>(raw, later, cells, setup.maps[parity], setup.columns[parity], out);
	else
		convertRow<2, false>(raw, later, cells, setup.maps[parity], {}, out);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(levelRow);

constexpr double kMinGain = 1.0 / 256;
constexpr double kMaxGain = 32.0;
constexpr double kMaxDarkScale = 256.0;
constexpr double kMaxFlare = 0.25;
constexpr double kMaxOffset = kWhite / 2.0;
/* More than this for one raw step would overflow a LevelMap. */
constexpr double kMaxSlope = kWhite / 4.0;

double slopeFor(const RawRange &range, double gain)
{
	return std::min(gain * kWhite / (range.white - range.black), kMaxSlope);
}

/* Without the wide denoise, strong noise is clipped at the end in any case. */
int headroomFor(const Params &params, double gain)
{
	constexpr double kDeviations = 2.5;
	constexpr double kMostFactor = 16.0;

	if (!params.temporal.enabled() && !params.coarse.enabled())
		return 0;

	const double depth = kDeviations * gain * std::sqrt(limited(params.noise.floor, 0, 1)) * kWhite;
	return static_cast<int>(std::ceil(std::log2(limited(depth / kPedestal, 1, kMostFactor))));
}

void scaleOffsets(std::span<const float> offsets, size_t firstColumn, double scale, std::span<int16_t> plane)
{
	for (size_t i = 0; i < plane.size(); i++) {
		const size_t x = firstColumn + 2 * i;
		const double offset = x < offsets.size() ? offsets[x] * scale : 0.0;
		plane[i] = rounded(limited(offset, -kMaxOffset, kMaxOffset));
	}
}

bool fitsDarkFrame(const RawFormat &format)
{
	return format.size.area() <= DarkFrame::kMaxPixels;
}

/* Ahead of the maps, which would clip samples that their offsets have moved out of range. */
template<typename Sample>
void subtractDarkFrame(const uint8_t *raw, const LevelsSetup &setup, size_t y, std::span<uint16_t> out)
{
	const Window &window = setup.window;
	const int16_t *offsets =
		&setup.darkFrame->offsets[(window.area.y + y) * window.format.size.width + window.area.x];
	const float widen = float{ UINT16_MAX } / static_cast<float>(window.format.maxValue());
	const float scale = setup.darkScale * UINT16_MAX / DarkFrame::kFullScale;
	const auto black = static_cast<float>(setup.darkRange.black);
	const auto white = static_cast<float>(setup.darkRange.white);
	const size_t step = window.format.cfa == Cfa::Mono ? 1 : 2;

	for (size_t x = 0; x < out.size(); x++) {
		Sample sample;
		memcpy(&sample, raw + x * sizeof(Sample), sizeof(Sample));
		const float level = static_cast<float>(sample) * widen;
		float corrected = level - static_cast<float>(offsets[x]) * scale;

		/* A clipped sample gives only a bound. Within that it copies its neighbour, or it would be a speck. */
		if (!sample)
			corrected = std::min(corrected, x < step ? black : static_cast<float>(out[x - step]));
		else if (level + 0.5F >= white)
			corrected = std::max(corrected, x < step ? white : static_cast<float>(out[x - step]));
		out[x] = static_cast<uint16_t>(std::clamp(corrected + 0.5F, 0.0F, white));
	}
}

LevelMap mapFor(const RawFormat &format, const RawRange &range, double gain, double clip)
{
	const double slope = slopeFor(range, gain);
	const double top = format.maxValue();
	const double lowest = limited(std::floor(range.black - kPedestal / slope), 0, top);
	const double highest = limited(std::ceil(range.black + clip * kWhite / slope), 0, top);
	const double middle = std::ceil((lowest + highest) / 2);

	int multiplier = 1;
	while (slope / multiplier * 32768 > INT16_MAX)
		multiplier *= 2;

	return {
		.lowest = static_cast<uint16_t>(lowest),
		.highest = static_cast<uint16_t>(highest),
		.middle = static_cast<uint16_t>(middle),
		.multiplier = static_cast<int16_t>(multiplier),
		.fraction = static_cast<int16_t>(std::lround(slope / multiplier * 32768)),
		.offset = static_cast<int16_t>(std::lround((middle - range.black) * slope) + kPedestal),
		.ceiling = static_cast<int16_t>(std::lround(clip * kWhite) + kPedestal),
	};
}

} /* namespace */

RawRange::RawRange(const RawFormat &format, double blackLevel, double whiteLevel)
{
	const double top = format.maxValue();
	black = limited(blackLevel * top, 0, top - 1);
	white = limited(whiteLevel * top, black + 1, top);
}

LevelsSetup::LevelsSetup(const Window &frame)
	: window(frame), columns(2, 2, window.input.size.width)
{
}

void LevelsSetup::update(RawRows input, const Params &params, Channel channel)
{
	RawFormat format = window.format;
	rows = input.subspan(window.area.y, window.area.height);

	const bool isShort = channel == Channel::Short;
	const double blackLevel = isShort ? params.merge.shortBlackLevel : params.blackLevel;

	darkFrame = params.darkFrame.enabled() && fitsDarkFrame(format) ? &params.darkFrame : nullptr;
	if (darkFrame) {
		format.bitDepth = 16;
		darkScale = static_cast<float>(
			limited(isShort ? darkFrame->shortScale : darkFrame->scale, 0, kMaxDarkScale));
		darkRange = RawRange(format, blackLevel, params.whiteLevel);
	}

	std::array<double, 3> gains;
	for (size_t colour = 0; colour < gains.size(); colour++)
		gains[colour] = limited(params.gains[format.cfa == Cfa::Mono ? kGreen : colour],
					kMinGain, kMaxGain);

	const double ratio = channel == Channel::None ? 1.0 : limited(params.merge.ratio, 1, ExposureMerge::kMaxRatio);
	headroom = headroomFor(params, std::ranges::max(gains) / ratio);

	/* All colours stop where the first one clips, so a blown highlight is neutral. */
	const auto clipAt = [&] { return std::min(1.0, std::ranges::min(gains)); };
	for (double &gain : gains)
		gain = std::ldexp(gain, -headroom);
	ceiling = static_cast<int>(std::lround(clipAt() * kWhite)) + kPedestal;
	for (double &gain : gains)
		gain /= isShort ? 1.0 : ratio;

	const unsigned int offsets = std::min({ params.columns.count, ColumnOffsets::kMaxColumns,
						format.size.width });
	hasColumns = offsets > 0;

	for (unsigned int y = 0; y < 2; y++) {
		for (unsigned int x = 0; x < 2; x++) {
			const size_t colour = filterAt(format.cfa, x, y);

			/* Flare raises black and leaves white where it is. */
			RawRange range(format, blackLevel, params.whiteLevel);
			const double flare = limited(params.flare[colour], 0, kMaxFlare) / (isShort ? ratio : 1.0);
			range.black += flare * (range.white - range.black);

			maps[y][x] = mapFor(format, range, gains[colour], clipAt());
			scales[y][x] = slopeFor(range, gains[colour]) * format.maxValue();
			if (hasColumns)
				scaleOffsets({ params.columns.offsets.data(), offsets }, window.area.x + x,
					     scales[y][x], { columns[y][x], window.input.size.width });
		}
	}
}

Levels::Levels(const LevelsSetup &setup)
	: MosaicStage(setup.window.input, kDepthForTemporal), setup_(setup),
	  corrected_(fitsDarkFrame(setup.window.format) ? setup.window.format.size.width : 0)
{
}

void Levels::fill(int y, Line<int16_t> out)
{
	const size_t sampleBytes = setup_.window.format.bytesPerSample();
	const size_t start = setup_.window.area.x * sampleBytes;
	const size_t later = std::min<size_t>(y + kBlockHeight, setup_.rows.size() - 1);
	const uint8_t *raw = setup_.rows[y] + start;

	if (setup_.darkFrame) {
		const auto subtract = sampleBytes == 1 ? subtractDarkFrame<uint8_t> : subtractDarkFrame<uint16_t>;
		subtract(raw, setup_, y, std::span(corrected_).first(setup_.window.area.width));
		raw = reinterpret_cast<const uint8_t *>(corrected_.data());
	}

	HWY_DYNAMIC_DISPATCH(levelRow)(raw, setup_.rows[later] + start, setup_, y & 1, out);
}

} /* namespace parcam::isp */
#endif
