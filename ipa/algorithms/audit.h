/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks each frame's label against its pixels, and learns where the chip is not as assumed */

#pragma once

#include <deque>

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/delay_finder.h"

namespace parcam::ipa {

/*
 * AE is quick because it trusts the labels. Where the pixels contradict them,
 * this marks the frames whose settings are in doubt, and AE waits those out.
 * What it learns is the chip's, so it outlives streams and modes.
 */
class Audit final : public Algorithm
{
public:
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame, isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		     ControlList &metadata) override;

	/* The chip's delays as last logged, if they are not the board file's. */
	const std::optional<sensor::Delays> &announced() const { return announced_; }

private:
	struct Earlier {
		isp::Statistics statistics;
		sensor::SettingsByDelay settings;
		uint32_t sequence = 0;
	};

	struct GainSample {
		double scale = 1.0;
		double error = 0.0;
	};

	void label(const Context &context, FrameContext &frame) const;
	void weigh(const Context &context, const sensor::SettingsByDelay &settings, const LevelChange &seen);
	bool inDoubt(const Context &context, const sensor::SettingsByDelay &settings) const;
	void learnGain(const Context &context, const sensor::Settings &now, const LevelChange &seen);
	bool needsTest(DelayFinder::Control control) const;
	void test(Context &context, const FrameContext &frame);
	void announce(const Configuration &configuration);
	void publish(Context &context) const;

	std::optional<DelayFinder> finder_;
	sensor::Delays assumed_;
	std::optional<sensor::Delays> announced_;
	/* Whether the driver has ever been told of other delays than the board file's. */
	bool overruled_ = false;
	/* The largest step that each control has made, as a natural logarithm. */
	double gainStep_ = 0.0;
	double shutterStep_ = 0.0;

	std::deque<GainSample> gainSamples_;
	double gainScale_ = 1.0;

	std::optional<Earlier> earlier_;
	/* Of the test under way, and the tests that may still be made in this configuration. */
	unsigned int testFramesLeft_ = 0;
	unsigned int testsLeft_ = 0;
	bool cancelsFlicker_ = false;
};

} /* namespace parcam::ipa */
