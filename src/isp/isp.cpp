/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Spreads a frame over threads in strips */

#include "parcam/isp/isp.h"

#include <deque>

#include "chain.h"
#include "meter.h"
#include "thread_pool.h"

namespace parcam::isp {

namespace {

class SoftwareIsp final : public Isp
{
public:
	explicit SoftwareIsp(const Config &config)
		: setup_(config), meter_(config.input),
		  pool_(config.threads, [this](unsigned int strip, unsigned int thread) { runStrip(strip, thread); })
	{
		for (unsigned int thread = 0; thread < config.threads; thread++)
			chains_.emplace_back(setup_);
		cuts_.reserve(config.input.size.height / kMinStripRows + 2);
	}

	void meter(RawRows input, const Params &params, Statistics &statistics) override
	{
		meter_.measure(input, RawRange(setup_.window.format, params.blackLevel, params.whiteLevel), statistics);
	}

	void render(RawRows input, const Params &params, std::span<const OutputBuffer> outputs) override
	{
		const auto wanted = [](const OutputBuffer &buffer) { return buffer[0].data != nullptr; };
		if (!setup_.outputs.empty() && std::ranges::any_of(outputs, wanted))
			draw(input, params, outputs);
		if (!setup_.outputs.empty())
			setup_.merge.keep(input, params.merge.channel);
	}

private:
	/* Each strip spends a few rows' work on filling its caches. */
	static constexpr unsigned int kMinStripRows = 32;

	enum class Pass : uint8_t {
		History,
		Picture,
	};

	void draw(RawRows input, const Params &params, std::span<const OutputBuffer> outputs)
	{
		setup_.update(input, params, outputs);
		for (Chain &chain : chains_)
			chain.startFrame();
		cutStrips();

		Chain &first = chains_.front();
		if (setup_.lift.enabled)
			setup_.base.measure(first.linearMosaic(), setup_.lift.floor, params.shading);

		if (setup_.usesHistory) {
			if (!setup_.history.step().fresh && first.temporal().seesCut())
				setup_.history.startAfresh();

			if (chains_.size() == 1)
				first.historyReader().updateOnDemand(first.temporal());
			else
				run(Pass::History);
		}

		run(Pass::Picture);
		first.historyReader().finish();
	}

	void run(Pass pass)
	{
		pass_ = pass;
		pool_.run(cuts_.size() - 1);
	}

	void runStrip(unsigned int strip, unsigned int thread)
	{
		const int from = cuts_[strip];
		const int to = cuts_[strip + 1];

		if (pass_ == Pass::Picture) {
			chains_[thread].run(from, to);
			return;
		}

		/* A row of blocks belongs to the strip in which it starts. */
		for (int y = (from + kBlockHeight - 1) / kBlockHeight; y * kBlockHeight < to; y++)
			chains_[thread].temporal().update(y);
	}

	/* Strips shrink down the window, so threads that start late or run slowly still end together. */
	void cutStrips()
	{
		const unsigned int threads = chains_.size();
		const unsigned int end = setup_.window.picture.size.height;

		cuts_.assign(1, 0);
		for (unsigned int y = 0; threads > 1 && end - y >= 2 * kMinStripRows;) {
			y += std::max((end - y) * 2 / (3 * threads), kMinStripRows);
			cuts_.push_back(static_cast<int>(y));
		}
		cuts_.push_back(static_cast<int>(end));
	}

	ChainSetup setup_;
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
