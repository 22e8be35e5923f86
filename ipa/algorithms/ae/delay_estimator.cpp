/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks each frame's reported settings against its pixels, and learns the chip's true delays */

#include "ipa/algorithms/ae/delay_scorer.h"
#include "ipa/algorithms/algorithm.h"
#include "ipa/log.h"

namespace parcam::ipa {

/*
 * AE is quick because it trusts each frame's label, the settings that the driver reports for it. Where
 * the pixels contradict the labels, this marks the frames in doubt, and AE ignores those. The delays
 * belong to the chip, so they are kept across streams and modes.
 */
class DelayEstimator final : public Algorithm
{
public:
	int configure(Context &context, const Configuration &configuration) override;
	void process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		     ControlList &metadata) override;
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics,
			  [[maybe_unused]] isp::Params &params, ControlList &metadata) override
	{
		process(context, 0, frame, &statistics, metadata);
	}

private:
	struct Earlier {
		isp::Statistics statistics;
		sensor::SettingsByDelay settings;
		uint32_t sequence = 0;
	};

	void weigh(const Context &context, const sensor::SettingsByDelay &settings, const LevelChange &seen);
	bool inDoubt(const Context &context, const sensor::Settings &labelled,
		     const sensor::SettingsByDelay &settings) const;
	bool needsTest(const Context &context, DelayScorer::Control control) const;
	void test(Context &context, const FrameContext &frame);
	void announce(Context &context);
	void publish(Context &context) const;

	std::optional<DelayScorer> scorer_;
	sensor::Delays assumed_;
	/* Whether the driver has ever been told of other delays than the board file's. */
	bool overruled_ = false;
	/* The largest step that each control has made, as a natural logarithm. */
	double gainStep_ = 0.0;
	double shutterStep_ = 0.0;

	std::optional<Earlier> earlier_;
	/* The tests that may still be made in this configuration. */
	unsigned int testsLeft_ = 0;
	bool cancelsFlicker_ = false;
};

namespace {

using sensor::Delays;

/* Exposures that differ by less than this count as equal. */
constexpr double kSameExposure = 0.02;
/* The share of a step by which a law may be off. */
constexpr double kShutterLawError = 0.05;
constexpr double kGainLawError = 0.28;

/* The lead that a newly adopted delay has after two more steps have confirmed it. */
constexpr double kConvincingLead = 4.0;
/* A control's delay matters only once it has made a step this large. */
constexpr double kTellingStep = 0.03;

/* A test holds its settings for longer than any delay, then waits until the return to normal has shown. */
constexpr unsigned int kTestHeldFrames = Delays::kMost + 1;
constexpr unsigned int kFramesAfterTest = 8;
constexpr unsigned int kMostTests = 12;
constexpr sensor::Range<double> kTestStep{ 0.015, 0.2 };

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

int DelayEstimator::configure(Context &context, const Configuration &configuration)
{
	if (!scorer_) {
		scorer_.emplace(configuration.gainDelay, configuration.shutterDelay);
		assumed_ = scorer_->adopted();
	}

	earlier_.reset();
	testsLeft_ = kMostTests;
	publish(context);
	return 0;
}

void DelayEstimator::publish(Context &context) const
{
	if (overruled_)
		context.active.delays = scorer_->adopted();
}

void DelayEstimator::weigh(const Context &context, const sensor::SettingsByDelay &settings, const LevelChange &seen)
{
	const auto stepsWith = [&](const Delays &delays) {
		return Steps(context.configuration.laws(), earlier_->settings.with(delays), settings.with(delays));
	};

	const Delays before = scorer_->adopted();
	scorer_->score(seen, [&](const Delays &delays) {
		const Steps steps = stepsWith(delays);
		return DelayScorer::Prediction{ steps.shutter + steps.gain,
						kShutterLawError * std::abs(steps.shutter) +
							kGainLawError * std::abs(steps.gain) };
	});

	const Steps steps = stepsWith(before);
	gainStep_ = std::max(gainStep_, std::abs(steps.gain));
	shutterStep_ = std::max(shutterStep_, std::abs(steps.shutter));
	overruled_ |= scorer_->adopted() != before;

	if (steps.gain != 0.0 || steps.shutter != 0.0 || scorer_->adopted() != before)
		LOG(ParcamAgc, Debug) << fmt::format(
			"check: shutter x{:.3f} and gain x{:.3f} gave pixels x{:.3f} to x{:.3f}, noise {:.1f}%; "
			"shutter delay {} leads by {:.1f}, gain delay {} by {:.1f}",
			std::exp(steps.shutter), std::exp(steps.gain), std::exp(seen.least), std::exp(seen.most),
			100 * scorer_->noise(), scorer_->adopted().shutter, scorer_->lead(&Delays::shutter),
			scorer_->adopted().gain, scorer_->lead(&Delays::gain));
}

bool DelayEstimator::inDoubt(const Context &context, const sensor::Settings &labelled,
			     const sensor::SettingsByDelay &settings) const
{
	return std::ranges::any_of(scorer_->plausible(), [&](const Delays &delays) {
		const Steps steps(context.configuration.laws(), labelled, settings.with(delays));
		return std::abs(steps.shutter + steps.gain) > kSameExposure;
	});
}

bool DelayEstimator::needsTest(const Context &context, DelayScorer::Control control) const
{
	const double lead = scorer_->lead(control);
	if (scorer_->adopted().*control != context.lasting.announcedDelays.value_or(assumed_).*control)
		return lead < kConvincingLead;

	/* A test would bring the flicker's bands back, so an unproven delay waits for AE's own steps. */
	if (cancelsFlicker_)
		return false;

	/* The control has moved, but its steps contradicted the adopted delay or fell in clipped frames. */
	return (control == &Delays::gain ? gainStep_ : shutterStep_) > kTellingStep &&
	       lead < DelayScorer::kHeadStart + 0.5;
}

/*
 * A settled AE makes no steps to learn from, so this asks for small ones, which digital gain hides.
 * AE's own steps follow changes in the scene; these do not, so the scene cannot imitate them.
 */
void DelayEstimator::test(Context &context, const FrameContext &frame)
{
	TestSteps &steps = context.active.testSteps;
	const bool free = context.active.mayTest && !steps.underWay() && frame.use != FrameUse::Metering;

	/* The shutter comes first, since a test of the gain leans on its delay. */
	const bool shutter = needsTest(context, &Delays::shutter);
	if (!free || !testsLeft_ || (!shutter && !needsTest(context, &Delays::gain)))
		return;

	const double step = std::clamp(6.0 * scorer_->noise(), kTestStep.min, kTestStep.max);
	steps.begin({ shutter ? TestStep::Shutter : TestStep::Gain, step }, kTestHeldFrames, kFramesAfterTest);
	testsLeft_--;
	LOG(ParcamAgc, Debug) << fmt::format("check: testing the {} delay with a step of {:.1f}%",
					     shutter ? "shutter's" : "gain's", 100 * step);
}

void DelayEstimator::announce(Context &context)
{
	const Configuration &configuration = context.configuration;
	const Delays &found = scorer_->adopted();
	const Delays known = context.lasting.announcedDelays.value_or(assumed_);
	const bool testing = testsLeft_ || context.active.testSteps.underWay();

	/* One warning should name both delays, so it waits for both tests while any tests are left. */
	for (const DelayScorer::Control control : { &Delays::gain, &Delays::shutter }) {
		if (needsTest(context, control) && (found.*control != known.*control || testing))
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

void DelayEstimator::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
			     const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	const Configuration &configuration = context.configuration;
	if (configuration.mode.recorded)
		return;

	const auto settings = frame.info.byDelay.value_or(sensor::SettingsByDelay::always(frame.info.settings));

	/* Sequence numbers restart with each stream. */
	if (earlier_ && earlier_->sequence < frame.info.sequence) {
		const auto seen = LevelChange::between(earlier_->statistics, *statistics, configuration.blackFloor());
		weigh(context, settings, seen);
		frame.labelInDoubt = inDoubt(context, frame.info.settings, settings);
	}

	earlier_ = { *statistics, settings, frame.info.sequence };
	cancelsFlicker_ = context.flickerPeriod(frame.controls.exposure).has_value();
	publish(context);

	bool &doubted = context.active.shutterDelayInDoubt;
	const bool contradicted = scorer_->lead(&Delays::shutter) < DelayScorer::kHeadStart / 2;
	doubted = (doubted || contradicted) && testsLeft_ && needsTest(context, &Delays::shutter);

	test(context, frame);
	announce(context);
}

PARCAM_ALGORITHM(delay_estimator, DelayEstimator)

} /* namespace parcam::ipa */
