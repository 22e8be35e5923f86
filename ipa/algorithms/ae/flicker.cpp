/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The flicker controls, and the probe for bands that stand still */

#include "ipa/algorithms/ae/flicker_detector.h"
#include "ipa/algorithms/algorithm.h"
#include "ipa/log.h"

namespace parcam::ipa {

class Flicker final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	void probe(Context &context, const FrameContext &frame);

	FlickerDetector detector_;
	bool automatic_ = true;
	Duration probeInterval_ = 2s;

	bool probeWanted_ = false;
	std::optional<TimePoint> lastProbe_;
};

namespace {

constexpr sensor::Range<int32_t> kPeriodMicroseconds{ 100, 1000000 };
constexpr int32_t kUsualPeriodMicroseconds = 10000;
constexpr unsigned int kProbeFrames = 3;
constexpr double kAmpleContrast = 0.2;

int32_t periodMicroseconds(std::optional<Duration> period)
{
	return static_cast<int32_t>(std::lround(toMicroseconds(period.value_or(0s))));
}

} /* namespace */

void Flicker::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["flicker"];
	automatic_ = node["enabled"].boolean(automatic_);
	probeInterval_ = node["probe_interval"].number(0.0, 3600.0, toSeconds(probeInterval_)) * 1s;
	detector_.readTuning(node);
}

int Flicker::configure(Context &context, const Configuration &configuration)
{
	detector_.forgetFrames();
	probeWanted_ = false;
	lastProbe_.reset();

	if (configuration.mode.recorded || !context.controls.contains(&controls::AeEnable))
		return 0;

	const int32_t mode = automatic_ ? controls::FlickerAuto : controls::FlickerOff;
	context.active.controls.exposure.flickerMode = mode;
	context.controls[&controls::AeFlickerMode] = ControlInfo(controls::AeFlickerModeValues, mode);
	context.controls[&controls::AeFlickerPeriod] =
		ControlInfo(kPeriodMicroseconds.min, kPeriodMicroseconds.max, kUsualPeriodMicroseconds);
	return 0;
}

void Flicker::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			   [[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	ExposureControls &exposure = context.active.controls.exposure;
	takeControl(context, list, controls::AeFlickerMode, exposure.flickerMode);

	if (const std::optional<int32_t> period = list.get(controls::AeFlickerPeriod))
		exposure.flickerPeriod = std::clamp(*period, kPeriodMicroseconds.min, kPeriodMicroseconds.max) * 1us;
}

/*
 * Where the frame period is a multiple of the flicker's, the bands stand still
 * and look like the scene. A few frames with a shorter shutter and more gain
 * move them, and nothing else.
 */
void Flicker::probe(Context &context, const FrameContext &frame)
{
	if (detector_.period())
		context.active.testSteps.end(TestStep::Trade);

	const bool rested = !lastProbe_ || frame.info.start - *lastProbe_ > probeInterval_;
	if (!probeWanted_ || !rested || !context.active.mayTest || detector_.period())
		return;

	const Duration period = context.configuration.laws().frameDuration(frame.info.settings.frame);
	const auto contrast = [&](double gain) {
		return detector_.contrast(period, frame.exposure, frame.exposure / gain);
	};

	probeWanted_ = false;
	if (contrast(1.0) > 2 * FlickerDetector::kMinContrast) {
		LOG(ParcamFlicker, Debug) << fmt::format("frame {}: no probe, as bands move, with contrast {:.3f}",
							 frame.info.sequence, contrast(1.0));
		return;
	}

	/* Gain adds noise, so use the least that gives nearly the best contrast. */
	constexpr std::array kGains{ 1.1, 1.15, 1.22, 1.3, 1.45, 1.6 };
	const double best = contrast(std::ranges::max(kGains, {}, contrast));
	/* A very short shutter cannot be shortened enough to move the bands. */
	if (best < FlickerDetector::kMinContrast) {
		LOG(ParcamFlicker, Debug) << fmt::format("frame {}: no probe, as the best has only contrast {:.3f}",
							 frame.info.sequence, best);
		return;
	}

	const double enough = std::clamp(0.7 * best, FlickerDetector::kMinContrast, kAmpleContrast);
	const double gain = *std::ranges::find_if(kGains, [&](double each) { return contrast(each) >= enough; });
	context.active.testSteps.begin({ TestStep::Trade, gain - 1.0 }, kProbeFrames, 0);
	lastProbe_ = frame.info.start;
	LOG(ParcamFlicker, Debug) << fmt::format("frame {}: probing with {:.2f} times the gain, for contrast {:.3f}",
						 frame.info.sequence, gain,
						 contrast(gain));
}

void Flicker::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      const isp::Statistics *statistics, ControlList &metadata)
{
	if (!context.controls.contains(&controls::AeFlickerMode))
		return;

	const sensor::Mode &mode = context.configuration.mode.runningAs(frame.info.settings.frame);
	const ExposureControls &exposure = frame.controls.exposure;

	if (exposure.flickerMode == controls::FlickerAuto) {
		probeWanted_ |= detector_.add(*statistics, { frame.info.start + mode.firstRowDelay, mode.lineDuration,
							     frame.exposure });
		probe(context, frame);
	} else {
		detector_.reset();
		context.active.testSteps.end(TestStep::Trade);
	}

	if (std::exchange(context.lasting.flickerPeriod, detector_.period()) != detector_.period())
		LOG(ParcamFlicker, Debug) << fmt::format("frame {}: the period is now {} us", frame.info.sequence,
							 periodMicroseconds(detector_.period()));

	metadata.set(controls::AeFlickerMode, exposure.flickerMode);
	metadata.set(controls::AeFlickerDetected, periodMicroseconds(detector_.period()));
	if (exposure.flickerPeriod)
		metadata.set(controls::AeFlickerPeriod, periodMicroseconds(exposure.flickerPeriod));
}

PARCAM_ALGORITHM(flicker, Flicker)

} /* namespace parcam::ipa */
