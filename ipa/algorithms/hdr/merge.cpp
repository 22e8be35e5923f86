/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pairs each of two alternating exposures with the one before it */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Merge final : public Algorithm
{
public:
	void start(Context &context) override;
	void amend(const Context &context, const FrameContext &frame, isp::Statistics &statistics) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame, isp::Params *params) override;
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics, isp::Params &params,
			  ControlList &metadata) override;

private:
	/* The last frame of one channel. */
	struct Exposure {
		uint32_t sequence;
		TimePoint start;
		sensor::WindowShift window;
		/* Time times gain. */
		double product;
		decltype(isp::Statistics::zones) zones;
	};

	std::optional<double> ratio(FrameUse use) const;
	template<typename Measure>
	std::optional<double> medianOver(sensor::Range<float> levels, Measure measure) const;
	void compareLevels(const FrameContext &frame);

	std::optional<Exposure> long_;
	std::optional<Exposure> short_;
	/* The ratio of the two exposures' levels, over what their labels say. */
	double ratioError_ = 1.0;
	/* What the short exposure shows for black, beyond what the long one accounts for. */
	double blackError_ = 0.0;
};

namespace {

using isp::Statistics;

constexpr Duration kTimeConstant = 300ms;
/* Video at a reduced rate merges frames that are this far apart. */
constexpr Duration kOldestPartner = 500ms;

} /* namespace */

void Merge::start([[maybe_unused]] Context &context)
{
	long_.reset();
	short_.reset();
}

/* None unless the two frames show the same place at the same moment. */
std::optional<double> Merge::ratio(FrameUse use) const
{
	if (!long_ || !short_ || long_->window != short_->window)
		return std::nullopt;

	const bool neighbours = std::abs(int64_t{ long_->sequence } - short_->sequence) <= sensor::Delays::kMost;
	if (!neighbours && (use == FrameUse::Shot || std::chrono::abs(long_->start - short_->start) > kOldestPartner))
		return std::nullopt;
	return std::clamp<double>(long_->product / short_->product * ratioError_, 1.0, isp::ExposureMerge::kMaxRatio);
}

/* AE and AWB see the merged scene: a zone that clips in the long exposure is the short one's. */
void Merge::amend(const Context &context, const FrameContext &frame, Statistics &statistics)
{
	if (!frame.controls.exposure.range.merges()) {
		long_.reset();
		short_.reset();
		return;
	}

	long_ = { frame.info.sequence, frame.info.start, frame.info.settings.window,
		  exposureOf(context.configuration.laws(), frame.info.settings), statistics.zones };
	const std::optional<double> found = ratio(frame.use);

	for (size_t i = 0; found && i < statistics.zones.size(); i++) {
		Statistics::Zone &zone = statistics.zones[i];
		const Statistics::Zone &shorter = short_->zones[i];
		const auto factor = static_cast<float>(*found);
		if (zone.clippedCells > shorter.clippedCells + zone.cells / 32)
			zone = { shorter.red * factor, shorter.green * factor, shorter.blue * factor, shorter.cells,
				 shorter.clippedCells, shorter.detail * factor * factor };
	}
}

void Merge::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    isp::Params *params)
{
	if (!frame.controls.exposure.range.merges()) {
		params->merge = {};
		return;
	}

	/* A shot waits for its partner. */
	const std::optional<double> found = ratio(frame.use);
	frame.unsettled |= !found;
	params->merge.channel = frame.info.channel ? isp::Channel::Short : isp::Channel::Long;
	params->merge.ratio = static_cast<float>(found.value_or(1.0));
}

/* Of a measure of the two exposures' greens, over the zones in which the long one has those levels. */
template<typename Measure>
std::optional<double> Merge::medianOver(sensor::Range<float> levels, Measure measure) const
{
	constexpr size_t kLeastZones = 8;

	std::vector<double> values;
	for (size_t i = 0; long_ && short_ && i < long_->zones.size(); i++) {
		const Statistics::Zone &zone = long_->zones[i];
		if (zone.cells && !zone.clippedCells && zone.green > levels.min && zone.green < levels.max)
			values.push_back(
				measure(zone.green * short_->product / long_->product, short_->zones[i].green));
	}
	if (values.size() < kLeastZones)
		return std::nullopt;

	const auto median = values.begin() + std::ssize(values) / 2;
	std::ranges::nth_element(values, median);
	return *median;
}

/* An error of black or of the shutter's law would leave a seam. Dark zones show the one, and bright ones the other. */
void Merge::compareLevels(const FrameContext &frame)
{
	constexpr double kMostBlackError = 0.03;
	constexpr double kMostRatioError = 1.5;
	constexpr float kDark = 0.25F;
	constexpr float kBright = 0.7F;

	const double share = frame.use == FrameUse::Video ? glide(frame.elapsed, kTimeConstant) : 1.0;
	const auto excess = [&](double expected, double seen) { return seen - expected / ratioError_; };
	if (const std::optional<double> error = medianOver({ -1.0F, kDark }, excess))
		blackError_ = std::lerp(blackError_, std::clamp(*error, -kMostBlackError, kMostBlackError), share);

	const auto factor = [&](double expected, double seen) { return (seen - blackError_) / expected; };
	if (const std::optional<double> error = medianOver({ kDark, kBright }, factor))
		ratioError_ =
			std::lerp(ratioError_, 1 / std::clamp(*error, 1 / kMostRatioError, kMostRatioError), share);
}

void Merge::processShort(Context &context, FrameContext &frame, const Statistics &statistics, isp::Params &params,
			 [[maybe_unused]] ControlList &metadata)
{
	const isp::NoiseLevel noise = context.active.noise.at(frame.sensorGain);
	if (!frame.controls.exposure.range.merges()) {
		params.blackLevel = static_cast<float>(frame.blackLevel);
		params.noise = noise;
		params.flare = {};
		return;
	}

	short_ = { frame.info.sequence, frame.info.start, frame.info.settings.window,
		   exposureOf(context.configuration.laws(), frame.info.settings), statistics.zones };

	if (ratio(FrameUse::Shot))
		compareLevels(frame);
	for (Statistics::Zone &zone : short_->zones) {
		for (float *level : { &zone.red, &zone.green, &zone.blue })
			*level -= static_cast<float>(blackError_);
	}

	prepare(context, 0, frame, &params);
	params.merge.shortBlackLevel = static_cast<float>(std::lerp(frame.blackLevel, params.whiteLevel, blackError_));
	params.merge.shortNoise = noise;
}

PARCAM_ALGORITHM(merge, Merge)

} /* namespace parcam::ipa */
