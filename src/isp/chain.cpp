/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stages in their order: what all threads share of them, and what each has for itself */

#include "chain.h"

#include <bit>
#include <cmath>

namespace parcam::isp {

namespace {

Rect within(const Rect &crop, Size size)
{
	if (crop.empty() || crop.x >= size.width || crop.y >= size.height)
		return { 0, 0, size.width, size.height };
	return { crop.x, crop.y, std::min(crop.width, size.width - crop.x),
		 std::min(crop.height, size.height - crop.y) };
}

/* That of the first output that can take luma and chroma as they are. */
OutputFormat videoEncoding(const Config &config)
{
	const auto direct = std::ranges::find_if(config.outputs, [](const OutputFormat &output) {
		return output.use == Use::Video && isYuv(output.layout);
	});
	return direct == config.outputs.end() ? OutputFormat() : *direct;
}

} /* namespace */

ChainSetup::ChainSetup(const Config &config)
	: hasWords(std::ranges::any_of(config.outputs,
				       [](const auto &output) { return sampleBytes(output.layout) > 1; })),
	  window(config.input), levels(window), merge(window), history(window), shading(window, { 1, 1 }),
	  coarse(window), base(window), colour(hasWords), yuv(videoEncoding(config))
{
	for (const OutputFormat &output : config.outputs)
		outputs.emplace_back(config, output);
}

/* By all outputs, wanted in this frame or not, since another window would drop the history. */
void ChainSetup::fitWindow(const Rect &crop, const Params &params)
{
	/* In the picture's pixels: how far the coarse denoise and the scalers look. */
	constexpr double kDenoiseReach = 56;
	constexpr double kScalerReach = 16;

	const Size size = window.format.size;
	const bool small = std::ranges::all_of(outputs, [&](const OutputSetup &output) {
		return output.isVideo(params) && output.place(crop).rowStep >= 2.0;
	});

	std::array<unsigned int, 2> first{ size.width, size.height };
	std::array<unsigned int, 2> last{};
	for (const OutputSetup &output : outputs) {
		const Placement placement = output.place(crop);
		const double margin = (small ? 2 : 1) * kDenoiseReach + kScalerReach * std::max(placement.step, 1.0);
		/* Blocks and halvings then lie as they would in the whole picture. */
		const unsigned int grid = 8 * std::bit_ceil(static_cast<unsigned int>(std::ceil(placement.step)));

		const auto cover = [&](size_t axis, double start, double length, unsigned int most) {
			const auto from = static_cast<unsigned int>(std::max(start - margin, 0.0));
			const size_t to = roundUp(static_cast<size_t>(start + length + margin), grid);
			first[axis] = std::min(first[axis], from / grid * grid);
			last[axis] = std::max<unsigned int>(last[axis], std::min<size_t>(to, most));
		};
		cover(0, placement.x, placement.step * output.packing.format.size.width, size.width);
		cover(1, placement.y, placement.rowStep * output.packing.format.size.height, size.height);
	}

	window.update({ first[0], first[1], last[0] - first[0], last[1] - first[1] },
		      small ? Binning::TwoByTwo : Binning::None);
}

void ChainSetup::update(RawRows input, const Params &params, std::span<const OutputBuffer> buffers)
{
	const Rect crop = within(params.crop, window.format.size);
	fitWindow(crop, params);
	merge.update(input, params, levels);

	defects.update(params.defects, window.area);
	for (size_t pass = 0; pass < denoise.size(); pass++)
		denoise[pass].update(params.denoise[pass]);

	usesCoarse = params.coarse.enabled();
	usesHistory = usesCoarse || params.temporal.enabled() || denoise[0].enabled() || denoise[1].enabled();
	if (usesHistory)
		history.advance(levels, merge, params);
	if (usesCoarse)
		coarse.update(history, params);

	shading.update(params.shading);
	roots.update(levels, params);
	lift.update(levels, params);
	colour.update(params, levels.headroom);
	detail = DetailCurve::fit(params.tone, roots.offset, lift, yuv.luma.total() / 32768.0);
	sharpen.update(params.sharpening);

	for (size_t i = 0; i < outputs.size(); i++)
		outputs[i].update(crop, window, params, i < buffers.size() ? buffers[i] : OutputBuffer{});
}

Chain::FullColour::FullColour(Stage<int16_t> &linear, CoarseGuide &guide, const ChainSetup &setup)
	: source(linear), coarse(linear, linear.planes(), guide, setup.coarse), lift(coarse, setup.base, setup.lift),
	  colour(lift, setup.colour), sharpen(colour, setup.sharpen),
	  bytes(sharpen, setup.window.picture, 1, Scaler::kSourceDepth)
{
	if (setup.hasWords)
		words.emplace(sharpen, setup.window.picture, 2, Scaler::kSourceDepth);
}

Chain::LumaFirst::LumaFirst(Roots &roots, Green &green, CoarseGuide &guide, const ChainSetup &setup)
	: cells(roots, green, setup.window, setup.roots, setup.detail), coarse(cells, 3, guide, setup.coarse),
	  lift(coarse, setup.base, setup.lift), colour(lift, setup.colour), yuv(colour, cells, setup.yuv),
	  luma(roots, green, yuv, setup.window, setup.detail, Scaler::kSourceDepth),
	  sharpen(luma, setup.sharpen, Scaler::kSourceDepth), chroma(yuv, Scaler::kSourceDepth)
{
}

/* A stage keeps as many rows as the next reads. Any that may stand in for a later one keeps that one's too. */
Chain::Chain(const ChainSetup &setup)
	: setup_(setup), levels_(setup.levels), merge_(levels_, setup.merge),
	  defectsBeforeBinning_(merge_, setup.window.format.cfa, setup.defects, 5),
	  binner_(defectsBeforeBinning_, setup.window), temporal_(binner_, setup.history), reader_(setup.history),
	  defects_(reader_, setup.window.format.cfa, setup.defects, 5),
	  denoise_{ { { defects_, reader_, setup.denoise[0] }, { denoise_[0], reader_, setup.denoise[1] } } },
	  guide_(reader_, setup.coarse), shading_(denoise_.back(), setup.levels, setup.shading),
	  roots_(denoise_.back(), setup.levels, setup.shading, setup.roots), green_(roots_, setup.window.format.cfa),
	  demosaic_(roots_, green_, setup.window.format.cfa, setup.roots), lumaFirst_(roots_, green_, guide_, setup),
	  fullColour_(setup.window.format.cfa == Cfa::Mono ? static_cast<Stage<int16_t> &>(shading_) : demosaic_,
		      guide_, setup)
{
	const Pictures pictures{ fullColour_.bytes, fullColour_.words ? &*fullColour_.words : nullptr,
				 lumaFirst_.sharpen, lumaFirst_.chroma };
	for (const OutputSetup &output : setup.outputs)
		outputs_.emplace_back(pictures, setup.yuv, output);
}

void Chain::startFrame()
{
	const bool binned = setup_.window.binned();

	merge_.enable(setup_.merge.enabled, levels_);
	defectsBeforeBinning_.enable(binned && setup_.defects.enabled(), merge_);
	binner_.enable(binned, defectsBeforeBinning_);
	reader_.enable(setup_.usesHistory, binner_);
	defects_.enable(!binned && setup_.defects.enabled(), reader_);
	const Stage<int16_t> *source = &defects_;
	roots_.finishDenoise(nullptr);
	for (size_t i = 0; i < denoise_.size(); source = &denoise_[i++]) {
		denoise_[i].enable(setup_.denoise[i].enabled(), *source);
		if (setup_.denoise[i].enabled())
			roots_.finishDenoise(&denoise_[i]);
	}
	shading_.enable(setup_.shading.enabled(), *source);

	fullColour_.coarse.enable(setup_.usesCoarse, fullColour_.source);
	fullColour_.lift.enable(setup_.lift.enabled, fullColour_.coarse);
	fullColour_.sharpen.enable(setup_.sharpen.enabled(), fullColour_.colour);
	lumaFirst_.coarse.enable(setup_.usesCoarse, lumaFirst_.cells);
	lumaFirst_.lift.enable(setup_.lift.enabled, lumaFirst_.coarse);
	lumaFirst_.sharpen.enable(setup_.sharpen.enabled(), lumaFirst_.luma);
}

void Chain::run(int from, int to)
{
	int y = from;
	for (Output &output : outputs_)
		y = std::min(y, output.start(from, to));

	for (; !std::ranges::all_of(outputs_, &Output::done); y++) {
		for (Output &output : outputs_)
			output.advance(y);
	}
}

} /* namespace parcam::isp */
