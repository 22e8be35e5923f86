/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed offset of each pixel */

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/readout.h"

namespace parcam::ipa {

class DarkFrame final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame, isp::Params *params) override;
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics, isp::Params &params,
			  ControlList &metadata) override;

private:
	float scaleOf(const FrameContext &frame) const
	{
		return followGain_ ? static_cast<float>(frame.sensorGain) : 1.0F;
	}

	bool followGain_ = true;
	/* For the full picture, row by row, in the ISP's units. */
	Size size_;
	std::vector<int16_t> offsets_;
};

void DarkFrame::readTuning(const yaml::Node &tuning)
{
	constexpr double kLargestOffset = 0.5;

	const yaml::Node node = tuning["dark_frame"];
	const bool enabled = node["enabled"].boolean(true);
	followGain_ = node["follow_gain"].boolean(followGain_);

	if (node["offsets"])
		node["size"].required("the full picture's size, as WxH");
	size_ = node["size"].size({});
	if (size_.area() > isp::DarkFrame::kMaxPixels)
		node["size"].fail(fmt::format("has {} pixels; a dark frame can have at most {}", size_.area(),
					      isp::DarkFrame::kMaxPixels));

	for (double offset : node["offsets"].numbers(-kLargestOffset, kLargestOffset, size_.area()))
		offsets_.push_back(static_cast<int16_t>(std::lround(offset * isp::DarkFrame::kFullScale)));
	if (!enabled)
		offsets_.clear();
}

void DarkFrame::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame, isp::Params *params)
{
	isp::DarkFrame &dark = params->darkFrame;
	dark.scale = 0.0F;
	if (offsets_.empty())
		return;

	const ReadoutMap readout(context.configuration, frame.info.settings.window);
	if (!readout.fits(size_) || readout.x.pixels.size() * readout.y.pixels.size() > dark.offsets.size())
		return;

	dark.scale = scaleOf(frame);
	int16_t *out = dark.offsets.data();
	for (const unsigned int y : readout.y.pixels) {
		/* Places before the full picture wrap round, and fail the test too. */
		for (const unsigned int x : readout.x.pixels)
			*out++ = x < size_.width && y < size_.height ? offsets_[size_t{ y } * size_.width + x]
								     : int16_t();
	}
}

void DarkFrame::processShort([[maybe_unused]] Context &context, FrameContext &frame,
			     [[maybe_unused]] const isp::Statistics &statistics, isp::Params &params,
			     [[maybe_unused]] ControlList &metadata)
{
	params.darkFrame.shortScale = scaleOf(frame);
	if (params.darkFrame.enabled() && !params.merge.enabled())
		params.darkFrame.scale = scaleOf(frame);
}

PARCAM_ALGORITHM(dark_frame, DarkFrame)

} /* namespace parcam::ipa */
