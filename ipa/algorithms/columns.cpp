/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed pattern of the column amplifiers */

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/readout.h"

namespace parcam::ipa {

class Columns final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	bool followGain_ = true;
	/* For the full picture's columns, and for the mode's. */
	Size size_;
	std::vector<double> tuned_;
	std::vector<double> offsets_;
};

void Columns::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["columns"];
	followGain_ = node["follow_gain"].boolean(followGain_);
	size_ = node["size"].size({});
	tuned_ = node["offsets"].numbers(-0.25, 0.25, size_.width);

	if (tuned_.size() > isp::ColumnOffsets::kMaxColumns)
		node["offsets"].fail(fmt::format("has {} numbers; expected at most {}", tuned_.size(),
						 isp::ColumnOffsets::kMaxColumns));
	if (!node["enabled"].boolean(true))
		tuned_.clear();
}

int Columns::configure([[maybe_unused]] Context &context, const Configuration &configuration)
{
	const ReadoutMap readout(configuration);
	offsets_.clear();
	if (!readout.fits(size_) || tuned_.size() != readout.full.width)
		return 0;

	for (int x : readout.x.pixels)
		offsets_.push_back(x >= 0 && x < std::ssize(tuned_) ? tuned_[x] : 0.0);
	offsets_.resize(std::min<size_t>(offsets_.size(), isp::ColumnOffsets::kMaxColumns));
	return 0;
}

void Columns::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		      FrameContext &frame, isp::Params *params)
{
	const double gain = followGain_ ? frame.sensorGain : 1.0;

	params->columns.count = offsets_.size();
	std::ranges::transform(offsets_, params->columns.offsets.begin(),
			       [&](double offset) { return static_cast<float>(offset * gain); });
}

PARCAM_ALGORITHM(columns, Columns)

} /* namespace parcam::ipa */
