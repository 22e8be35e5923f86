/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed pattern of the column amplifiers */

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/column_learner.h"
#include "ipa/algorithms/readout.h"

namespace parcam::ipa {

class Columns final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	double gainOf(const FrameContext &frame) const { return followGain_ ? frame.sensorGain : 1.0; }

	bool followGain_ = true;
	bool dynamic_ = true;
	/* For the full picture's columns. */
	Size size_;
	std::vector<double> tuned_;

	/* Which of those the mode reads. */
	std::vector<int> read_;
	bool usesTuned_ = false;
	ColumnLearner learner_;
};

namespace {

/* A code of the output, in the shadows. Less is not worth the ISP's time. */
constexpr double kLeastVisible = 3e-4;

} /* namespace */

void Columns::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["columns"];
	followGain_ = node["follow_gain"].boolean(followGain_);
	dynamic_ = node["dynamic"].boolean(dynamic_) && node["enabled"].boolean(true);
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
	const bool usesTuned = readout.fits(size_) && tuned_.size() == readout.full.width;
	if (readout.x.pixels == read_ && usesTuned == usesTuned_)
		return 0;

	read_ = readout.x.pixels;
	usesTuned_ = usesTuned;

	std::vector<double> offsets;
	for (int x : read_)
		offsets.push_back(usesTuned && x >= 0 && x < std::ssize(tuned_) ? tuned_[x] : 0.0);
	offsets.resize(std::min<size_t>(offsets.size(), isp::ColumnOffsets::kMaxColumns));
	learner_.reset(offsets);
	return 0;
}

void Columns::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	if (!dynamic_ || context.configuration.still || frame.labelInDoubt)
		return;

	const sensor::Mode &mode = context.configuration.mode;
	std::vector<float> black = frame.info.blackColumns;
	for (const float scale = 1.0F / static_cast<float>(mode.format.maxValue()); float &level : black)
		level *= scale;

	learner_.learn(*statistics, { gainOf(frame), frame.blackLevel, std::sqrt(frame.noise.floor), black,
				      mode.raster.opticalBlack.height });
}

void Columns::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		      FrameContext &frame, isp::Params *params)
{
	const auto gain = static_cast<float>(gainOf(frame));

	params->columns.count = 0;
	if (!usesTuned_ && learner_.spread() * gain * frame.digitalGain < kLeastVisible)
		return;

	params->columns.count = learner_.offsets().size();
	std::ranges::transform(learner_.offsets(), params->columns.offsets.begin(),
			       [&](float offset) { return offset * gain; });
}

PARCAM_ALGORITHM(columns, Columns)

} /* namespace parcam::ipa */
