/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Defective pixels: those that calibration found, and a switch for the rest */

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/readout.h"

namespace parcam::ipa {

class Defects final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	using Pixel = isp::DefectList::Pixel;

	void place(const Configuration &configuration, sensor::WindowShift window);

	bool dynamic_ = true;
	Size size_;
	/* In the full picture, and in the mode's. */
	std::vector<Pixel> listed_;
	std::vector<Pixel> pixels_;
	sensor::WindowShift window_;
};

void Defects::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["defects"];
	const bool enabled = node["enabled"].boolean(true);
	dynamic_ = node["dynamic"].boolean(dynamic_) && enabled;
	size_ = node["size"].size({});

	const std::vector<yaml::Node> items = node["pixels"].items();
	if (items.size() > isp::DefectList::kMaxPixels) {
		node["pixels"].fail(
			fmt::format("has {} pixels; keep the worst {}", items.size(), isp::DefectList::kMaxPixels));
		return;
	}

	const Size bounds = size_.empty() ? Size{ UINT16_MAX, UINT16_MAX } : size_;
	for (const yaml::Node &item : items) {
		const std::vector<double> place = item.numbers(0, UINT16_MAX, 2);
		if (place.empty() || place[0] >= bounds.width || place[1] >= bounds.height ||
		    place[0] != std::floor(place[0]) || place[1] != std::floor(place[1]))
			item.fail(fmt::format("expected [x, y], whole numbers inside {}x{}", bounds.width,
					      bounds.height));
		else if (enabled)
			listed_.push_back({ static_cast<uint16_t>(place[0]), static_cast<uint16_t>(place[1]) });
	}
}

int Defects::configure([[maybe_unused]] Context &context, const Configuration &configuration)
{
	place(configuration, {});
	return 0;
}

void Defects::place(const Configuration &configuration, sensor::WindowShift window)
{
	const ReadoutMap readout(configuration, window);
	window_ = window;
	pixels_.clear();
	if (!readout.fits(size_))
		return;

	for (const Pixel &pixel : listed_) {
		const auto column = std::ranges::find(readout.x.pixels, pixel.x);
		const auto row = std::ranges::find(readout.y.pixels, pixel.y);
		if (column != readout.x.pixels.end() && row != readout.y.pixels.end())
			pixels_.push_back({ static_cast<uint16_t>(column - readout.x.pixels.begin()),
					    static_cast<uint16_t>(row - readout.y.pixels.begin()) });
	}

	/* Or else the ISP would, for every frame. */
	std::ranges::sort(pixels_, {}, &Pixel::y);
}

void Defects::prepare(Context &context, [[maybe_unused]] uint32_t request,
		      FrameContext &frame, isp::Params *params)
{
	if (frame.info.settings.window != window_)
		place(context.configuration, frame.info.settings.window);

	/* An application that turns noise reduction off wants every sample that is not known to be wrong. */
	const bool askedOff = context.controls.contains(&controls::draft::NoiseReductionMode) &&
			      frame.controls.noiseReduction == controls::draft::NoiseReductionModeOff;

	params->defects.dynamic = dynamic_ && !askedOff;
	params->defects.count = pixels_.size();
	std::ranges::copy(pixels_, params->defects.pixels.begin());
}

PARCAM_ALGORITHM(defects, Defects)

} /* namespace parcam::ipa */
