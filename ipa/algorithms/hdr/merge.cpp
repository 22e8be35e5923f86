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
	void compareLevels(Duration elapsed);

	std::optional<Exposure> long_;
	std::optional<Exposure> short_;
	/* The ratio of the two exposures' levels, over what their labels say. */
	double ratioError_ = 1.0;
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

/* A gain law that is off, or an error of black, would leave a seam where the two exposures meet. */
void Merge::compareLevels(Duration elapsed)
{
	constexpr sensor::Range<float> kLevels{ 0.2F, 0.8F };
	constexpr size_t kLeastZones = 8;
	constexpr double kMostError = 1.5;

	std::vector<double> errors;
	for (size_t i = 0; i < long_.value().zones.size(); i++) {
		const Statistics::Zone &zone = long_->zones[i];
		const float shorter = short_.value().zones[i].green;
		if (!zone.clippedCells && zone.green > kLevels.min && zone.green < kLevels.max && shorter > 0.0F)
			errors.push_back(zone.green / long_->product / (shorter / short_->product));
	}
	if (errors.size() < kLeastZones)
		return;

	const auto median = errors.begin() + std::ssize(errors) / 2;
	std::ranges::nth_element(errors, median);
	ratioError_ =
		std::lerp(ratioError_, std::clamp(*median, 1 / kMostError, kMostError), glide(elapsed, kTimeConstant));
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

	/* It was metered with the long frame's black. */
	short_ = { frame.info.sequence, frame.info.start, frame.info.settings.window,
		   exposureOf(context.configuration.laws(), frame.info.settings), statistics.zones };
	const auto shift =
		static_cast<float>((params.blackLevel - frame.blackLevel) / (params.whiteLevel - params.blackLevel));
	for (Statistics::Zone &zone : short_->zones) {
		for (float *level : { &zone.red, &zone.green, &zone.blue })
			*level += shift;
	}

	if (ratio(FrameUse::Shot))
		compareLevels(frame.elapsed);
	prepare(context, 0, frame, &params);
	params.merge.shortBlackLevel = static_cast<float>(frame.blackLevel);
	params.merge.shortNoise = noise;
}

PARCAM_ALGORITHM(merge, Merge)

} /* namespace parcam::ipa */
