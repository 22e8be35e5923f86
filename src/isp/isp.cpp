/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the stages, and spreads a frame over threads in strips */

#include "parcam/isp/isp.h"

#include <deque>
#include <optional>

#include "colour.h"
#include "demosaic.h"
#include "levels.h"
#include "meter.h"
#include "output.h"
#include "thread_pool.h"

namespace parcam::isp {

namespace {

/* What all threads read during a frame. */
struct Setup {
	LevelsSetup levels;
	ColourSetup colour;
	std::vector<OutputSetup> outputs;
};

/* One thread's stages, with their cached lines. */
class Chain
{
public:
	Chain(const RawFormat &format, const Setup &setup)
		: levels_(format, setup.levels, format.cfa == Cfa::Mono ? 1 : Demosaic::kMosaicDepth)
	{
		Stage<int16_t> *linear = &levels_;
		if (format.cfa != Cfa::Mono)
			linear = &demosaic_.emplace(*linear, format.cfa);

		colour_.emplace(*linear, setup.colour, Scaler::kSourceDepth);
		for (const OutputSetup &output : setup.outputs)
			outputs_.emplace_back(*colour_, output);
	}

	void forget()
	{
		levels_.forget();
		if (demosaic_)
			demosaic_->forgetAll();
		colour_->forget();
	}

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
	Levels levels_;
	std::optional<Demosaic> demosaic_;
	std::optional<Colour> colour_;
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
		: format_(config.input), meter_(config.input, config.threads),
		  pool_(config.threads, [this](unsigned int strip, unsigned int thread) {
			  chains_[thread].run(cuts_[strip], cuts_[strip + 1], meter_, thread);
		  })
	{
		for (const OutputFormat &output : config.outputs)
			setup_.outputs.emplace_back(config, output);
		for (unsigned int thread = 0; thread < config.threads; thread++)
			chains_.emplace_back(format_, setup_);
		cuts_.reserve(format_.size.height / kMinStripRows + 2);
	}

	void process(RawRows input, const Params &params, std::span<const OutputBuffer> outputs,
		     Statistics &statistics) override
	{
		const Rect crop = within(params.crop, format_.size);

		setup_.levels.update(format_, input, params);
		setup_.colour.update(params);
		for (size_t i = 0; i < setup_.outputs.size(); i++)
			setup_.outputs[i].update(crop, i < outputs.size() ? outputs[i] : OutputBuffer{});
		for (Chain &chain : chains_)
			chain.forget();
		cutStrips(crop);

		meter_.start(input, RawRange(format_, params));
		pool_.run(cuts_.size() - 1);
		meter_.finish(statistics);
	}

private:
	/* Each strip spends a few rows' work on filling its caches. */
	static constexpr unsigned int kMinStripRows = 32;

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
	Setup setup_;
	Meter meter_;
	std::deque<Chain> chains_;
	std::vector<int> cuts_;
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

	return std::make_unique<SoftwareIsp>(config);
}

} /* namespace parcam::isp */
