/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libipa's AgcMeanLuminance, used as libcamera's rkisp1 module uses it */

#include <deque>

#include <libcamera/internal/value_node.h>

#include <libipa/agc_mean_luminance.h>

#include "parcam/image/srgb.h"

#include "ipa/raw_levels.h"

#include "ae_loop.h"

namespace parcam::bench {

namespace {

class Peer final : public Exposer, private libcamera::ipa::AgcMeanLuminance
{
public:
	Peer(const sensor::Mode &mode, const sensor::Settings &initial)
		: laws_(mode.laws), maxValue_(mode.format.maxValue()), settings_(initial)
	{
		/* Its own defaults: a target of 0.16, and the normal constraint. */
		parseTuningData(libcamera::ValueNode());
		configure(mode.lineDuration, nullptr);
		setLimits(laws_->exposure(laws_->shutterRange().min),
			  laws_->exposure(laws_->longestShutter(settings_.frame)), laws_->gain(laws_->gainRange().min),
			  laws_->gain(laws_->gainRange().max), {});
	}

	void queueRequest(uint32_t request, const libcamera::ControlList &) override { waiting_.push_back(request); }

	sequencing::Plan plan() const override
	{
		sequencing::Plan plan{ {}, settings_ };
		for (uint32_t request : waiting_)
			plan.targets.push_back({ request, settings_, {}, kAnyCodes });
		return plan;
	}

	/* libcamera's pipelines meter only the frames of requests. */
	bool process(const sequencing::Capture &capture, isp::Statistics &statistics, isp::Params &params,
		     libcamera::ControlList &) override
	{
		if (!capture.request)
			return false;

		waiting_.pop_front();
		const sensor::Settings &taken = capture.info.settings;
		const ipa::RawLevels meteredWith = ipa::RawLevels::of(params);
		params.blackLevel = static_cast<float>(
			capture.info.opticalBlack.value_or(laws_->blackLevel(taken.offset)) / maxValue_);
		ipa::restate(statistics, meteredWith, ipa::RawLevels::of(params));
		for (unsigned int i = 0; i < params.tone.size(); i++)
			params.tone[i] = static_cast<float>(image::toSrgb(isp::Params::toneInput(i)));

		statistics_ = &statistics;
		const auto [time, gain, quantisation, digital] =
			calculateNewEv(0, 0, libcamera::ipa::Histogram(statistics.histogram),
				       laws_->exposure(taken.shutter) * laws_->gain(taken.gain));

		settings_.shutter = laws_->shutterCode(time, sensor::Rounding::Nearest);
		settings_.gain = laws_->gainCode(gain, sensor::Rounding::Nearest);
		settings_ = laws_->constrain(settings_);
		return true;
	}

private:
	double estimateLuminance(double gain) const override
	{
		double sum = 0.0;
		for (const isp::Statistics::Zone &zone : statistics_->zones)
			sum += std::min(zone.green * gain, 1.0);
		return sum / static_cast<double>(statistics_->zones.size());
	}

	std::shared_ptr<const sensor::Laws> laws_;
	double maxValue_;
	sensor::Settings settings_;
	std::deque<uint32_t> waiting_;
	const isp::Statistics *statistics_ = nullptr;
};

} /* namespace */

std::unique_ptr<Exposer> makePeer(const sensor::Mode &mode, const sensor::Settings &initial)
{
	return std::make_unique<Peer>(mode, initial);
}

} /* namespace parcam::bench */
