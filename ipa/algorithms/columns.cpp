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
	void read(const std::vector<int> &columns);
	void follow(const Configuration &configuration, sensor::WindowShift window);
	double gainOf(const FrameContext &frame) const { return followGain_ ? frame.sensorGain : 1.0; }

	bool followGain_ = true;
	bool dynamic_ = true;
	/* For the full picture's columns. */
	Size size_;
	std::vector<double> tuned_;
	bool usesTuned_ = false;
	/* Those, and what was learnt before the window last moved. */
	std::vector<double> known_;
	bool hasKnown_ = false;

	/* Which of them the window reads. */
	std::vector<int> read_;
	int shift_ = 0;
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
	shift_ = 0;
	if (readout.x.pixels == read_ && usesTuned == usesTuned_)
		return 0;

	usesTuned_ = hasKnown_ = usesTuned;
	known_ = usesTuned ? tuned_ : std::vector<double>(readout.full.width);
	read(readout.x.pixels);
	return 0;
}

void Columns::read(const std::vector<int> &columns)
{
	read_ = columns;

	std::vector<double> offsets;
	for (int x : read_)
		offsets.push_back(x >= 0 && x < std::ssize(known_) ? known_[x] : 0.0);
	offsets.resize(std::min<size_t>(offsets.size(), isp::ColumnOffsets::kMaxColumns));
	learner_.reset(offsets);
}

/* What was learnt stays with the chip's columns, for when the window shows them again. */
void Columns::follow(const Configuration &configuration, sensor::WindowShift window)
{
	if (learner_.settled() && learner_.spread() > 0.0) {
		hasKnown_ = true;
		for (size_t i = 0; i < learner_.offsets().size(); i++) {
			if (read_[i] >= 0 && read_[i] < std::ssize(known_))
				known_[read_[i]] = learner_.offsets()[i];
		}
	}

	shift_ = window.x;
	read(ReadoutMap(configuration, window).x.pixels);
}

void Columns::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	if (frame.info.settings.window.x != shift_)
		follow(context.configuration, frame.info.settings.window);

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

	/* A dark frame has the columns' offsets in it. */
	params->columns.count = 0;
	if (params->darkFrame.enabled())
		return;
	if (!hasKnown_ && learner_.spread() * gain * frame.digitalGain < kLeastVisible)
		return;

	params->columns.count = learner_.offsets().size();
	std::ranges::transform(learner_.offsets(), params->columns.offsets.begin(),
			       [&](float offset) { return offset * gain; });
}

PARCAM_ALGORITHM(columns, Columns)

} /* namespace parcam::ipa */
