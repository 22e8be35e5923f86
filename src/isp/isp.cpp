/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the stages, and spreads a frame over threads in strips */

#include "parcam/isp/isp.h"

#include <deque>

#include "coarse.h"
#include "colour.h"
#include "defects.h"
#include "demosaic.h"
#include "denoise.h"
#include "levels.h"
#include "meter.h"
#include "output.h"
#include "shading.h"
#include "sharpen.h"
#include "temporal.h"
#include "thread_pool.h"

namespace parcam::isp {

namespace {

/* What all threads read during a frame. */
struct SharedState {
	explicit SharedState(const RawFormat &format)
		: levels(format), defects(format), history(format), shading(format), coarse(format)
	{
	}

	void update(RawRows input, const Params &params, bool pictureWanted)
	{
		levels.update(input, params);
		usesHistory = pictureWanted && (params.temporal.enabled() || params.coarse.enabled());
		usesCoarse = usesHistory && params.coarse.enabled();
		if (usesHistory)
			history.advance(levels, params);
		if (usesCoarse)
			coarse.update(history, params);

		defects.update(params.defects);
		for (size_t pass = 0; pass < denoise.size(); pass++)
			denoise[pass].update(levels, params.noise, params.denoise[pass]);
		shading.update(params.shading);
		roots.update(levels, params);
		colour.update(params, levels.headroom);
		sharpen.update(params.sharpening);
	}

	LevelsSetup levels;
	DefectsSetup defects;
	bool usesHistory = false;
	History history;
	std::array<DenoiseSetup, 2> denoise;
	ShadingSetup shading;
	RootsSetup roots;
	bool usesCoarse = false;
	CoarseSetup coarse;
	ColourSetup colour;
	SharpenSetup sharpen;
	std::vector<OutputSetup> outputs;
};

/* One thread's stages, with their cached lines. Shading follows denoise, whose profile is the sensor's. */
class Chain
{
public:
	Chain(Cfa cfa, const SharedState &shared)
		: shared_(shared), levels_(shared.levels), defects_(levels_, shared.defects),
		  temporal_(defects_, shared.history), recall_(shared.history), noise_(shared.history),
		  denoise_(recall_, cfa, shared.denoise[0]), denoiseAgain_(denoise_, cfa, shared.denoise[1]),
		  shading_(denoiseAgain_, shared.levels, shared.shading),
		  demosaic_(cfa == Cfa::Mono ? nullptr : std::make_unique<Demosaic>(shading_, cfa, shared.roots)),
		  coarse_(linear(), shared.history, shared.coarse),
		  colour_(coarse_, shared.colour, Scaler::kSourceDepth),
		  sharpen_(colour_, shared.sharpen, Scaler::kSourceDepth)
	{
		for (const OutputSetup &output : shared.outputs)
			outputs_.emplace_back(sharpen_, output);
	}

	void startFrame()
	{
		defects_.enable(shared_.defects.enabled(), levels_);
		recall_.enable(shared_.usesHistory, defects_);
		denoise_.enable(shared_.denoise[0].enabled, recall_);
		denoiseAgain_.enable(shared_.denoise[1].enabled, denoise_);
		shading_.enable(shared_.shading.enabled(), denoiseAgain_);
		coarse_.enable(shared_.usesCoarse, linear());
		sharpen_.enable(shared_.sharpen.enabled(), colour_);
		for (Denoise *pass : { &denoise_, &denoiseAgain_ })
			pass->setNoise(shared_.usesHistory ? &noise_ : nullptr);

		levels_.forget();
		defects_.forget();
		temporal_.forget();
		recall_.forget();
		noise_.forget();
		denoise_.forget();
		denoiseAgain_.forget();
		shading_.forget();
		if (demosaic_)
			demosaic_->forgetAll();
		coarse_.forgetAll();
		colour_.forget();
		sharpen_.forgetAll();
	}

	Temporal &temporal() { return temporal_; }

	/* The outputs pull rows through the stages, and read a little beyond the strip. */
	void run(int from, int to, Meter &meter, unsigned int thread)
	{
		int y = from;
		for (Output &output : outputs_)
			y = std::min(y, output.start(from, to));

		for (; y < to || !std::ranges::all_of(outputs_, &Output::done); y++) {
			for (Output &output : outputs_)
				output.advance(y);
			if (y >= from && y < to)
				meter.gather(y, thread);
		}
	}

private:
	Stage<int16_t> &linear()
	{
		if (demosaic_)
			return *demosaic_;
		return shading_;
	}

	const SharedState &shared_;
	Levels levels_;
	Defects defects_;
	Temporal temporal_;
	Recall recall_;
	RemainingNoise noise_;
	Denoise denoise_;
	Denoise denoiseAgain_;
	Shading shading_;
	std::unique_ptr<Demosaic> demosaic_;
	Coarse coarse_;
	Colour colour_;
	Sharpen sharpen_;
	std::deque<Output> outputs_;
};

Rect within(const Rect &crop, Size size)
{
	if (crop.empty() || crop.x >= size.width || crop.y >= size.height)
		return { 0, 0, size.width, size.height };
	return { crop.x, crop.y, std::min(crop.width, size.width - crop.x),
		 std::min(crop.height, size.height - crop.y) };
}

class SoftwareIsp final : public Isp
{
public:
	explicit SoftwareIsp(const Config &config)
		: format_(config.input), shared_(config.input), meter_(config.input, config.threads),
		  pool_(config.threads, [this](unsigned int strip, unsigned int thread) { runStrip(strip, thread); })
	{
		for (const OutputFormat &output : config.outputs)
			shared_.outputs.emplace_back(config, output);
		for (unsigned int thread = 0; thread < config.threads; thread++)
			chains_.emplace_back(format_.cfa, shared_);
		cuts_.reserve(format_.size.height / kMinStripRows + 2);
	}

	void process(RawRows input, const Params &params, std::span<const OutputBuffer> outputs,
		     Statistics &statistics) override
	{
		const Rect crop = within(params.crop, format_.size);

		const auto wanted = [](const OutputBuffer &buffer) { return buffer[0].data != nullptr; };
		shared_.update(input, params, std::ranges::any_of(outputs, wanted));
		for (size_t i = 0; i < shared_.outputs.size(); i++)
			shared_.outputs[i].update(crop, i < outputs.size() ? outputs[i] : OutputBuffer{});
		for (Chain &chain : chains_)
			chain.startFrame();
		if (shared_.usesHistory)
			updateHistory();

		pass_ = Pass::Picture;
		cutStrips(crop);
		meter_.start(input, RawRange(format_, params));
		pool_.run(cuts_.size() - 1);
		meter_.finish(statistics);
	}

private:
	/* Each strip spends a few rows' work on filling its caches. */
	static constexpr unsigned int kMinStripRows = 32;

	enum class Pass : uint8_t {
		History,
		Picture,
	};

	void updateHistory()
	{
		if (!shared_.history.step().fresh && chains_[0].temporal().seesCut())
			shared_.history.startAfresh();

		pass_ = Pass::History;
		cutStrips({ 0, 0, format_.size.width, format_.size.height });
		pool_.run(cuts_.size() - 1);
	}

	void runStrip(unsigned int strip, unsigned int thread)
	{
		const int from = cuts_[strip];
		const int to = cuts_[strip + 1];

		if (pass_ == Pass::Picture) {
			chains_[thread].run(from, to, meter_, thread);
			return;
		}

		/* A row of blocks belongs to the strip in which it starts. */
		for (int y = (from + kBlockSide - 1) / kBlockSide; y * kBlockSide < to; y++)
			chains_[thread].temporal().update(y);
	}

	/* Strips shrink down the crop, so threads that start late or run slowly still end together. */
	void cutStrips(const Rect &crop)
	{
		const unsigned int threads = chains_.size();
		const unsigned int end = crop.y + crop.height;

		cuts_.assign(1, 0);
		for (unsigned int y = crop.y; threads > 1 && end - y >= 2 * kMinStripRows;) {
			y += std::max((end - y) * 2 / (3 * threads), kMinStripRows);
			cuts_.push_back(static_cast<int>(y));
		}
		cuts_.push_back(static_cast<int>(format_.size.height));
	}

	RawFormat format_;
	SharedState shared_;
	Meter meter_;
	std::deque<Chain> chains_;
	std::vector<int> cuts_;
	Pass pass_ = Pass::Picture;
	ThreadPool pool_;
};

Status checkSize(std::string_view what, Size size)
{
	if (size.empty() || size.width % 2 || size.height % 2 ||
	    std::max(size.width, size.height) > Config::kMaxSide)
		return error(EINVAL, "ISP {} size {}x{}: width and height must be even, from 2 to {}",
			     what, size.width, size.height, Config::kMaxSide);
	return {};
}

} /* namespace */

Result<std::unique_ptr<Isp>> Isp::create(const Config &config)
{
	PARCAM_TRY(checkSize("input", config.input.size));
	if (config.input.bitDepth < 8 || config.input.bitDepth > 16)
		return error(EINVAL, "ISP input of {} bits: the depth must be from 8 to 16",
			     config.input.bitDepth);
	if (config.outputs.size() > Config::kMaxOutputs)
		return error(EINVAL, "{} ISP outputs: there can be at most {}", config.outputs.size(),
			     Config::kMaxOutputs);
	for (const OutputFormat &output : config.outputs)
		PARCAM_TRY(checkSize("output", output.size));
	if (config.threads < 1 || config.threads > Config::kMaxThreads)
		return error(EINVAL, "{} ISP threads: the count must be from 1 to {}", config.threads,
			     Config::kMaxThreads);
	if (config.pixelAspect < 1 || config.pixelAspect > Config::kMaxPixelAspect)
		return error(EINVAL, "ISP pixel aspect {}: it must be from 1 to {}", config.pixelAspect,
			     Config::kMaxPixelAspect);

	return std::make_unique<SoftwareIsp>(config);
}

} /* namespace parcam::isp */
