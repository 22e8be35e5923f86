/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks each frame's label against its pixels, and learns where the chip is not as assumed */

#include <deque>

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/delay_finder.h"
#include "ipa/log.h"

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
	void process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		     ControlList &metadata) override;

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

	void weigh(const Context &context, const sensor::SettingsByDelay &settings, const LevelChange &seen);
	bool inDoubt(const Context &context, const sensor::Settings &labelled,
		     const sensor::SettingsByDelay &settings) const;
	void learnGain(const Context &context, const sensor::Settings &now, const LevelChange &seen);
	bool needsTest(const Context &context, DelayFinder::Control control) const;
	void test(Context &context, const FrameContext &frame);
	void announce(Context &context);
	void publish(Context &context) const;

	std::optional<DelayFinder> finder_;
	sensor::Delays assumed_;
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

namespace {

using sensor::Delays;

/* Labels that differ by less than this are as good as one. */
constexpr double kSameExposure = 0.02;
/* The share of a step by which a law may be off: the shutter's, and the gain's before and after it is measured. */
constexpr double kShutterLawError = 0.05;
constexpr double kUnknownGainLawError = 0.28;
constexpr double kKnownGainLawError = 0.1;

/* The lead of two more steps after the one that got a delay adopted. */
constexpr double kConvincingLead = 4.0;
/* A control that has made such a step has a delay worth knowing. */
constexpr double kTellingStep = 0.03;

/* A test holds its settings for longer than any delay, and then waits until their end has shown. */
constexpr unsigned int kTestHeldFrames = Delays::kMost + 1;
constexpr unsigned int kTestFrames = kTestHeldFrames + 7;
constexpr unsigned int kMostTests = 12;
constexpr sensor::Range<double> kTestStep{ 0.015, 0.2 };

constexpr size_t kGainSamplesKept = 5;

/* Natural logarithms of the changes from one frame's settings to another's, by the assumed laws. */
struct Steps {
	Steps(const sensor::Laws &laws, const sensor::Settings &from, const sensor::Settings &to)
		: shutter(std::log(laws.exposure(to.shutter) / laws.exposure(from.shutter))),
		  gain(std::log(laws.gain(to.gain) / laws.gain(from.gain)))
	{
	}

	double shutter;
	double gain;
};

} /* namespace */

int Audit::configure(Context &context, const Configuration &configuration)
{
	if (!finder_) {
		finder_.emplace(configuration.gainDelay, configuration.shutterDelay);
		assumed_ = finder_->adopted();
	}

	earlier_.reset();
	testFramesLeft_ = 0;
	testsLeft_ = kMostTests;
	publish(context);
	return 0;
}

void Audit::publish(Context &context) const
{
	context.active.chip.gainScale = gainScale_;
	if (overruled_)
		context.active.chip.delays = finder_->adopted();
}

void Audit::weigh(const Context &context, const sensor::SettingsByDelay &settings, const LevelChange &seen)
{
	const double gainLawError = gainSamples_.empty() ? kUnknownGainLawError : kKnownGainLawError;
	const auto stepsWith = [&](const Delays &delays) {
		return Steps(context.configuration.laws(), earlier_->settings.with(delays), settings.with(delays));
	};

	const Delays before = finder_->adopted();
	finder_->score(seen, [&](const Delays &delays) {
		const Steps steps = stepsWith(delays);
		return DelayFinder::Prediction{ steps.shutter + gainScale_ * steps.gain,
						kShutterLawError * std::abs(steps.shutter) +
							gainLawError * std::abs(steps.gain) };
	});

	const Steps steps = stepsWith(before);
	gainStep_ = std::max(gainStep_, std::abs(steps.gain));
	shutterStep_ = std::max(shutterStep_, std::abs(steps.shutter));
	overruled_ |= finder_->adopted() != before;

	if (steps.gain != 0.0 || steps.shutter != 0.0 || finder_->adopted() != before)
		LOG(ParcamAgc, Debug) << fmt::format(
			"check: shutter x{:.3f} and gain x{:.3f} gave pixels x{:.3f} to x{:.3f}, noise {:.1f}%; "
			"shutter delay {} leads by {:.1f}, gain delay {} by {:.1f}",
			std::exp(steps.shutter), std::exp(steps.gain), std::exp(seen.least), std::exp(seen.most),
			100 * finder_->noise(), finder_->adopted().shutter, finder_->lead(&Delays::shutter),
			finder_->adopted().gain, finder_->lead(&Delays::gain));
}

bool Audit::inDoubt(const Context &context, const sensor::Settings &labelled,
		    const sensor::SettingsByDelay &settings) const
{
	return std::ranges::any_of(finder_->plausible(), [&](const Delays &delays) {
		const Steps steps(context.configuration.laws(), labelled, settings.with(delays));
		return std::abs(steps.shutter + steps.gain) > kSameExposure;
	});
}

/* The median of the latest steps of gain, since any one may have met a change in the scene. */
void Audit::learnGain(const Context &context, const sensor::Settings &now, const LevelChange &seen)
{
	constexpr sensor::Range<double> kScales{ 0.65, 1.35 };
	constexpr double kUsefulError = 0.08;
	constexpr double kHarmlessError = 0.03;

	const Steps steps(context.configuration.laws(), earlier_->settings.with(finder_->adopted()), now);
	if (!seen.closed() || std::abs(steps.gain) < kTellingStep)
		return;

	const double error = std::hypot(finder_->noise(), (seen.most - seen.least) / 4, steps.shutter / 100);
	const GainSample sample{ ((seen.least + seen.most) / 2 - steps.shutter) / steps.gain,
				 error / std::abs(steps.gain) };
	if (sample.error > kUsefulError || sample.scale < kScales.min || sample.scale > kScales.max)
		return;

	gainSamples_.push_back(sample);
	if (gainSamples_.size() > kGainSamplesKept)
		gainSamples_.pop_front();

	/* Of two in the middle, the one that is nearer to the assumed law. */
	std::vector<GainSample> sorted(gainSamples_.begin(), gainSamples_.end());
	std::ranges::sort(sorted, {}, &GainSample::scale);
	const GainSample median = std::ranges::min({ sorted[sorted.size() / 2], sorted[(sorted.size() - 1) / 2] }, {},
						   [](const GainSample &s) { return std::abs(s.scale - 1.0); });

	gainScale_ = std::abs(median.scale - 1.0) > std::max(kHarmlessError, 2.5 * median.error) ? median.scale : 1.0;
	LOG(ParcamAgc, Debug) << fmt::format("check: each dB of gain gave {:.3f} +- {:.3f} dB; working with {:.3f}",
					     sample.scale, sample.error, gainScale_);
}

bool Audit::needsTest(const Context &context, DelayFinder::Control control) const
{
	const double lead = finder_->lead(control);
	if (finder_->adopted().*control != context.lasting.announcedDelays.value_or(assumed_).*control)
		return lead < kConvincingLead;

	/* A test would bring the bands back, so a mere doubt is left to AE's own steps. */
	if (cancelsFlicker_)
		return false;

	/* Its steps have spoken against it, or have all been lost in clipped frames. */
	return (control == &Delays::gain ? gainStep_ : shutterStep_) > kTellingStep &&
	       lead < DelayFinder::kHeadStart + 0.5;
}

/*
 * A settled AE makes no steps to learn from, so this asks for small ones, which
 * digital gain hides. A scene cannot keep time with them, as it can with AE's own.
 */
void Audit::test(Context &context, const FrameContext &frame)
{
	const ExposureControls &exposure = frame.controls.exposure;
	const bool free = exposure.allAutomatic() && context.active.exposureSettled && context.active.probeGain == 1.0;
	ChipFindings &chip = context.active.chip;

	if (testFramesLeft_) {
		if (--testFramesLeft_ <= kTestFrames - kTestHeldFrames)
			chip.shutterTest = chip.gainTest = 0.0;
		return;
	}

	/* The shutter comes first, since a test of the gain leans on its delay. */
	const bool shutter = needsTest(context, &Delays::shutter);
	if (!free || !testsLeft_ || (!shutter && !needsTest(context, &Delays::gain)))
		return;

	const double step = std::clamp(6.0 * finder_->noise(), kTestStep.min, kTestStep.max);
	(shutter ? chip.shutterTest : chip.gainTest) = step;
	testsLeft_--;
	testFramesLeft_ = kTestFrames;
	LOG(ParcamAgc, Debug) << fmt::format("check: testing the {} delay with a step of {:.1f}%",
					     shutter ? "shutter's" : "gain's", 100 * step);
}

void Audit::announce(Context &context)
{
	const Configuration &configuration = context.configuration;
	const Delays &found = finder_->adopted();
	const Delays known = context.lasting.announcedDelays.value_or(assumed_);

	/* One line should name both, so it waits for the tests of both, as long as there are any left. */
	for (const DelayFinder::Control control : { &Delays::gain, &Delays::shutter }) {
		if (needsTest(context, control) && (found.*control != known.*control || testsLeft_ || testFramesLeft_))
			return;
	}
	if (found == known)
		return;

	std::string options;
	for (const auto &[option, frames] : { std::pair(configuration.shutterDelay, found.shutter),
					      std::pair(configuration.gainDelay, found.gain) }) {
		if (!option.key.empty())
			options += fmt::format("{}{}: {}", options.empty() ? "" : ", ", option.key, frames);
	}

	context.lasting.announcedDelays = found;
	LOG(ParcamAgc, Warning) << "The sensor's delays are not those of the board file, so the ones that its pixels "
				   "show are used. To have them from the first frame, add to its options: "
				<< options;
}

void Audit::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	const Configuration &configuration = context.configuration;
	if (configuration.mode.recorded)
		return;

	const auto settings = frame.info.byDelay.value_or(sensor::SettingsByDelay::always(frame.info.settings));

	/* The numbers begin again with each stream. */
	if (earlier_ && earlier_->sequence < frame.info.sequence) {
		const auto seen = LevelChange::between(earlier_->statistics, *statistics, configuration.blackFloor());
		weigh(context, settings, seen);

		frame.labelInDoubt = inDoubt(context, frame.info.settings, settings);
		if (!frame.labelInDoubt &&
		    !inDoubt(context, earlier_->settings.with(finder_->adopted()), earlier_->settings))
			learnGain(context, frame.info.settings, seen);
	}

	earlier_ = { *statistics, settings, frame.info.sequence };
	cancelsFlicker_ = context.flickerPeriod(frame.controls.exposure).has_value();
	publish(context);
	test(context, frame);
	announce(context);
}

PARCAM_ALGORITHM(audit, Audit)

} /* namespace parcam::ipa */
