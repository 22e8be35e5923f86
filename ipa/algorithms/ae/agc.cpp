/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic and manual exposure */

#include "ipa/algorithms/ae/exposure_controls.h"
#include "ipa/algorithms/ae/exposure_split.h"
#include "ipa/algorithms/ae/light_trend.h"
#include "ipa/algorithms/ae/metering.h"
#include "ipa/algorithms/ae/scene_model.h"
#include "ipa/algorithms/algorithm.h"
#include "ipa/log.h"

namespace parcam::ipa {

/* Exposures here are products of time and gain, in seconds. */
class Agc final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void refit(Context &context) override;
	void start(Context &context) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;
	void plan(const Context &context, const Controls &wanted, Target &planned) const override
	{
		planned = target(context, wanted.exposure);
	}
	void processShort(Context &context, FrameContext &frame, [[maybe_unused]] const isp::Statistics &statistics,
			  [[maybe_unused]] isp::Params &params, ControlList &metadata) override
	{
		reportExposure(context, frame, metadata);
	}

private:
	/* What the picture should get in all, and the sensor's part of it. */
	struct Aim {
		double total = 0.0;
		double sensor = 0.0;
	};

	double maxDigitalGain(const Context &context) const;
	sensor::Range<double> digitalGains(const Context &context, const ExposureControls &controls) const;
	double idealFor(const ExposureControls &controls) const;
	double reachable(const Context &context, const ExposureControls &controls, double exposure) const;
	Aim aimAt(double exposure) const;
	Aim aimFor(const Context &context, const ExposureControls &controls) const;
	Target split(const Context &context, const ExposureControls &controls, const Aim &aim) const;
	Target target(const Context &context, const ExposureControls &controls) const;
	sensor::Settings shortBeside(const Context &context, ExposureControls controls,
				     const sensor::Settings &settings) const;
	AeChoice choice(const Context &context, const ExposureControls &controls) const;

	void adopt(const Context &context, const ExposureControls &controls);
	double digitalGainFor(const Context &context, const FrameContext &frame) const;
	bool update(const Context &context, uint32_t request, FrameContext &frame, const isp::Statistics &statistics);
	bool hideTrade(const Context &context, FrameContext &frame, double needed);
	void follow(const Context &context, const FrameContext &frame, bool cut);
	void followManual(double given, double sceneChange, bool interlude);

	SceneModel model_;
	Metering metering_;
	ExposureSplit split_;

	double initialExposure_ = 0.01;
	double maxDigitalGain_ = 4.0;
	double cutEv_ = 0.3;
	Duration timeConstant_ = 200ms;
	double deadBand_ = 0.01;
	double headroom_ = 0.03;

	/* The last frame's scene, and the part of the pixel array that it shows. */
	std::optional<Radiances> scene_;
	std::pair<Rect, Flips> view_;
	/* What the last frame called for at an ExposureValue of 0. It outlives configure(). */
	std::optional<double> metered_;

	/* A recording leaves AE only the digital gain. These are its latest frame's settings. */
	std::optional<sensor::Settings> recordedWith_;

	/* The last frame's controls; what it called for under them; and how far AE has come. */
	ExposureControls basis_;
	double needed_ = 0.0;
	Aim aim_;
	LightTrend trend_;
	/* After a cut, until a frame taken with the new exposure confirms it. */
	bool acquiring_ = true;
	bool gliding_ = false;
	/* By what share of its decibels the last trade's gain was more than its law says. */
	double gainExcess_ = 0.0;

	/* The latest request that was queued with AE on. */
	std::optional<uint32_t> lastAutomatic_;
	std::optional<float> lastExposureValue_;
	/* Until this request is done, frames may be under way that were aimed at another ExposureValue. */
	std::optional<uint32_t> bracketEnd_;
};

namespace {

using namespace sensor;

constexpr double kMaxStillGain = 16.0;
/* A frame within this of the exposure that it calls for measures the scene truly. */
constexpr double kWellExposedEv = 0.5;
constexpr double kConvergedEv = 0.1;
/* A shot that is further than this from its aim is taken again. */
constexpr double kShotToleranceEv = 0.2;
/* Further from it than this, too much clips or drowns to measure a small change of the light. */
constexpr double kMeasurableEv = 1.5;
/* In a frame with this share of the light that it calls for, a test step would be lost in noise. */
constexpr double kTooDarkToTest = 1.0 / 16;
/* From a frame to the first that its statistics can change, on the slower chips. */
constexpr double kLeadFrames = 3.0;
/* A step of the shutter that leaves less than this share of the gain waits until the light has fallen that much. */
constexpr double kCoarseStepGain = 0.9;
constexpr double kCoarseStepMargin = 1.25;
/* The share of its usual doubt about black that AE keeps for a shot. */
constexpr double kShotCaution = 0.25;
/* How far short of the picture's level digital gain may fall after a false alarm. */
constexpr double kFalseAlarmSlack = 1.1;
/* A smaller error of level does not show. No gain law is off by more than this share of its decibels. */
constexpr double kUnseenEv = 0.03;
constexpr double kMostGainError = 0.35;
/* With the highest colour gain, this is all that the ISP has. A tuning may allow more. */
constexpr double kMaxManualDigitalGain = 4.0;

/* After a change of ExposureValue, this many requests take only frames that are this near to their aim. */
constexpr uint32_t kBracketRequests = Delays::kMost + 3;
constexpr Range<double> kBracketTolerance{ 0.78, 1.04 };

double evBetween(double a, double b)
{
	return std::abs(std::log2(a / b));
}

} /* namespace */

void Agc::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["agc"];

	initialExposure_ = node["initial_exposure_us"].number(1.0, 1e7, initialExposure_ * 1e6) / 1e6;
	maxDigitalGain_ = node["max_digital_gain"].number(1.0, 16.0, maxDigitalGain_);
	cutEv_ = node["cut_ev"].number(0.05, 20.0, cutEv_);
	timeConstant_ = node["time_constant"].number(0.0, 60.0, toSeconds(timeConstant_)) * 1s;
	deadBand_ = node["dead_band"].number(0.0, 0.2, deadBand_);
	headroom_ = node["headroom"].number(0.0, 0.2, headroom_);

	metering_.readTuning(node);
	split_.readTuning(node);
}

int Agc::configure(Context &context, const Configuration &configuration)
{
	ExposureControls &exposure = context.active.controls.exposure;
	fitExposureControls(exposure, configuration.laws());

	/* The same light needs the same exposure in any mode, but the zones may lie elsewhere. */
	const std::pair view{ configuration.mode.crop, configuration.mode.flips };
	if (std::exchange(view_, view) != view)
		model_.forget();
	scene_.reset();

	basis_ = exposure;
	needed_ = reachable(context, basis_, idealFor(basis_));
	aim_ = { needed_, needed_ / (metered_ ? 1.0 + headroom_ : maxDigitalGain(context)) };
	acquiring_ = true;
	gliding_ = false;

	offerExposureControls(context, split_.split(initialExposure_, configuration.laws(), exposure, {}).settings,
			      std::max(maxDigitalGain_, kMaxManualDigitalGain));
	if (hasExposureControl(configuration)) {
		context.controls[&controls::AeMeteringMode] = offerModes(metering_.meteringModes());
		context.controls[&controls::AeConstraintMode] = offerModes(metering_.constraintModes());
		context.controls[&controls::AeExposureMode] = offerModes(split_.exposureModes());
	}
	return 0;
}

void Agc::refit(Context &context)
{
	fitExposureControls(context.active.controls.exposure, context.configuration.laws());
}

void Agc::start([[maybe_unused]] Context &context)
{
	trend_ = {};
	lastAutomatic_.reset();
	lastExposureValue_.reset();
	bracketEnd_.reset();
}

void Agc::queueRequest(Context &context, uint32_t request, [[maybe_unused]] FrameContext &frame,
		       const ControlList &list)
{
	takeExposureControls(context, list, [&](const ExposureControls &before) { return choice(context, before); });

	const ExposureControls &exposure = context.active.controls.exposure;
	if (exposure.automatic())
		lastAutomatic_ = request;

	if (lastExposureValue_ && lastExposureValue_ != exposure.exposureValue)
		bracketEnd_ = request + kBracketRequests;
	lastExposureValue_ = exposure.exposureValue;
}

double Agc::maxDigitalGain(const Context &context) const
{
	if (context.configuration.still)
		return kMaxStillGain;

	/* It would fight the chip's own exposure control. */
	return hasExposureControl(context.configuration) ? maxDigitalGain_ : 1.0;
}

Range<double> Agc::digitalGains(const Context &context, const ExposureControls &controls) const
{
	if (controls.digital.mode != DigitalGainControl::Automatic)
		return { controls.digital.value, controls.digital.value };
	if (!controls.automatic())
		return { 1.0, 1.0 };

	/* A merged picture has the short exposure's range, so it can be made darker too. */
	const double least =
		controls.range.merges() && context.mapsTone(controls) ? 1.0 / context.active.exposureRatio : 1.0;
	return { least, maxDigitalGain(context) * std::max(context.reserve(controls), 1.0) };
}

double Agc::idealFor(const ExposureControls &controls) const
{
	if (scene_)
		return metering_.exposureFor(*scene_, controls);
	return metered_.value_or(initialExposure_) * std::exp2(controls.exposureValue);
}

/*
 * The nearest exposure that the sensor and the ISP can give between them. It is the exposure itself with AE off,
 * and for a recording, whose next frame may have had any.
 */
double Agc::reachable(const Context &context, const ExposureControls &controls, double exposure) const
{
	if (!controls.automatic() || context.configuration.mode.recorded)
		return exposure;

	const Laws &laws = context.configuration.laws();
	const Range<double> digital = digitalGains(context, controls);
	const auto extreme = [&](double wanted) {
		return exposureOf(laws, split_.split(wanted, laws, controls, std::nullopt).settings);
	};
	const double most = std::max(std::min(digital.max, maxDigitalGain(context)), digital.min);
	return std::clamp(exposure, extreme(1e-9) * digital.min, extreme(1e6) * most);
}

/* The sensor aims a little low and stays put for small changes, which digital gain covers. */
Agc::Aim Agc::aimAt(double exposure) const
{
	const double margin = exposure / aim_.sensor - 1.0;
	return { exposure, margin < 0.0 || margin > 2.0 * headroom_ ? exposure / (1.0 + headroom_) : aim_.sensor };
}

/* Other controls than the last frame's apply to its scene at once. Only the scene's own changes are damped. */
Agc::Aim Agc::aimFor(const Context &context, const ExposureControls &controls) const
{
	if (controls == basis_)
		return aim_;

	const double total = reachable(context, controls, idealFor(controls) * aim_.total / needed_);
	/* A dark frame tells how dark it is and a clipped one does not, so the ISP begins with all its gain. */
	return metered_ ? aimAt(total) : Aim{ total, total / maxDigitalGain(context) };
}

Target Agc::split(const Context &context, const ExposureControls &controls, const Aim &aim) const
{
	if (recordedWith_)
		return { .settings = *recordedWith_, .lowest = *recordedWith_, .highest = *recordedWith_ };

	const bool fixed = controls.digital.mode != DigitalGainControl::Automatic;
	const double exposure = fixed ? aim.total / controls.digital.value : aim.sensor / context.reserve(controls);
	return split_.split(exposure, context.configuration.laws(), controls, context.flickerPeriod(controls));
}

/* Neither a test step nor the caution of a cold start is a choice of AE's. */
AeChoice Agc::choice(const Context &context, const ExposureControls &controls) const
{
	const Aim aim = aimFor(context, controls);
	if (!metered_)
		return { split(context, controls, { aim.total, aim.total }).settings };

	const Settings settings = split(context, controls, aim).settings;
	const Range<double> digital = digitalGains(context, controls);
	return { settings,
		 std::clamp(aim.total / exposureOf(context.configuration.laws(), settings), digital.min, digital.max) };
}

Target Agc::target(const Context &context, const ExposureControls &controls) const
{
	const Laws &laws = context.configuration.laws();
	const Aim aim = aimFor(context, controls);
	Target target = split(context, controls, aim);

	if (const TestStep *step = context.active.testSteps.held(); step && controls.allAutomatic()) {
		const Settings test = step->applyTo(target.settings, laws, gainExcess_);
		if (target.accepts(test, laws))
			target.settings = test;
	}

	/* The frame that reports an ExposureValue must show it. */
	if (bracketEnd_ && controls.automatic()) {
		const double aimed = exposureOf(laws, target.settings);
		const Range<double> digital = digitalGains(context, controls);
		const double room = std::max(aim.total / std::max(digital.min, context.reserve(controls)) / aimed, 1.0);
		const double least = digital.min < digital.max ? kBracketTolerance.min : 1.0 / kBracketTolerance.max;
		target.exposure = { aimed * least, aimed * room * kBracketTolerance.max };
	}

	target.settings.offset = context.lasting.offset.codeFor(laws, target.settings);
	if (controls.range.alternates()) {
		target.second = shortBeside(context, controls, target.settings);
		/* Dark current raises the long frame's black, which costs only range. The short's must not clip. */
		target.settings.offset = target.second->offset;
	}
	return target;
}

/*
 * Only the shutter differs, since a gain has its own delay, law and black level. So short a shutter cannot cancel
 * flicker.
 */
Settings Agc::shortBeside(const Context &context, ExposureControls controls, const Settings &settings) const
{
	const Laws &laws = context.configuration.laws();
	const double exposure = exposureOf(laws, settings) / context.active.exposureRatio;

	controls.shutter.manual = false;
	controls.gain = { .manual = true, .code = settings.gain };
	controls.frames = { .limited = true, .min = settings.frame, .max = settings.frame };
	Settings second = split_.split(exposure, laws, controls, std::nullopt).settings;
	second.offset = context.lasting.offset.codeFor(laws, second);
	return second;
}

/* Against what the frame really had, so neither coarse codes nor late writes show. */
double Agc::digitalGainFor(const Context &context, const FrameContext &frame) const
{
	const ExposureControls &controls = frame.controls.exposure;
	const Range<double> digital = digitalGains(context, controls);
	const double taken = exposureOf(context.configuration.laws(), frame.info.settings);
	return std::clamp(aimFor(context, controls).total / taken, digital.min, digital.max);
}

/* Restates the loop for a frame's controls, so that a change in them is not taken for one in the scene. */
void Agc::adopt(const Context &context, const ExposureControls &controls)
{
	if (controls == basis_)
		return;

	aim_ = aimFor(context, controls);
	needed_ = reachable(context, controls, idealFor(controls));
	basis_ = controls;
}

/*
 * Where a test has traded shutter for gain, an error of the gain law looks like a change in the light. Digital gain
 * takes it out, but only if the frame is too dark. So the next trade aims lower by as much as this one was too bright.
 */
bool Agc::hideTrade(const Context &context, FrameContext &frame, double needed)
{
	const Laws &laws = context.configuration.laws();
	const ExposureControls &controls = frame.controls.exposure;
	const Settings plain = split(context, controls, aim_).settings;
	const double tradedEv = std::log2(frame.sensorGain / laws.gain(plain.gain));
	const double errorEv = std::log2(needed_ / needed);

	if (acquiring_ || !controls.allAutomatic() || frame.info.settings.shutter >= plain.shutter ||
	    std::abs(errorEv) < kUnseenEv || std::abs(errorEv) > kMostGainError * tradedEv)
		return false;

	const Range<double> digital = digitalGains(context, controls);
	const double missing = aim_.total / needed_ * needed / exposureOf(laws, frame.info.settings);
	frame.digitalGain = std::clamp(missing, digital.min, digital.max);
	gainExcess_ = std::max(errorEv / tradedEv, 0.0);
	return true;
}

/* Moves the aim towards what the frame has called for. */
void Agc::follow(const Context &context, const FrameContext &frame, bool cut)
{
	const Laws &laws = context.configuration.laws();
	const double before = aim_.total;
	bool hurries = acquiring_ || cut;

	/* Once it glides, it goes nearly all the way, so that it rests inside the dead band. */
	gliding_ = !hurries && std::abs(needed_ / before - 1.0) > (gliding_ ? deadBand_ / 4 : deadBand_);
	if (hurries) {
		aim_.total = needed_;
	} else if (gliding_) {
		/* On a ramp of light, a filter alone would fall far behind. */
		const double glided = before * std::pow(needed_ / before, glide(frame.elapsed, timeConstant_));
		const double mostLag = std::exp2(cutEv_ / 2);
		aim_.total = std::clamp(glided, needed_ / mostLag, needed_ * mostLag);
		hurries = aim_.total != glided;
	} else {
		return;
	}

	/* Digital gain can add but not take away, so in rising light the sensor goes ahead. */
	const Range<double> digital = digitalGains(context, frame.controls.exposure);
	const double cover = std::min(digital.max / digital.min, maxDigitalGain(context));
	double sensor = std::min(aim_.total, needed_);
	if (hurries) {
		const Duration lead = kLeadFrames * laws.frameDuration(frame.info.settings.frame);
		sensor /= std::min(std::exp2(trend_.riseWithin(lead)), cover);
	}

	/* It may be one odd frame. Until the next tells, the sensor goes only where digital gain can undo it. */
	if (cut && !acquiring_ && frame.use == FrameUse::Video)
		sensor = std::clamp(sensor, before / cover / kFalseAlarmSlack, before);

	/* If the gain law is off, a coarse step of the shutter that replaces gain looks like a change in the light. */
	const auto gainAt = [&](double exposure) {
		return laws.gain(split(context, frame.controls.exposure, { aim_.total, exposure }).settings.gain);
	};
	sensor = aimAt(sensor).sensor;
	const bool smallRise = sensor > aim_.sensor && sensor < aim_.sensor * std::min(kCoarseStepMargin, cover);
	if (!smallRise || gainAt(sensor) > kCoarseStepGain * gainAt(aim_.sensor))
		aim_.sensor = sensor;
}

/* AE will resume from the manual exposure, unless that is only an interlude between automatic requests. */
void Agc::followManual(double given, double sceneChange, bool interlude)
{
	aim_ = aimAt(interlude ? aim_.total * sceneChange : given);
	acquiring_ = evBetween(aim_.total, needed_) > cutEv_;
	gliding_ = false;
}

/* Returns whether AE gave this frame the exposure that it calls for. */
bool Agc::update(const Context &context, uint32_t request, FrameContext &frame,
		 const isp::Statistics &statistics)
{
	const ExposureControls &controls = frame.controls.exposure;
	const Range<double> digital = digitalGains(context, controls);
	adopt(context, controls);

	const Laws &laws = context.configuration.laws();
	const double taken = exposureOf(laws, frame.info.settings);
	double given = taken * frame.digitalGain;

	/* Caution with a dark frame prevents overshoot, which nobody sees while a shot is held. */
	const double caution = acquiring_ && frame.use != FrameUse::Video ? kShotCaution : 1.0;
	const Radiances scene = model_.observe(statistics, taken, caution * context.configuration.blackFloor());
	if (scene.empty())
		return true;

	const double ideal = metering_.exposureFor(scene, controls);
	const double needed = reachable(context, controls, ideal);
	if (hideTrade(context, frame, needed))
		return context.active.exposureSettled;
	trend_.add(frame.info.start, needed, evBetween(taken * context.reserve(controls), needed) < kMeasurableEv);

	/* In a ramp every frame has new settings, so the wait would not end. Digital gain needs no label. */
	if (frame.labelInDoubt && !trend_.ramps()) {
		LOG(ParcamAgc, Debug) << "frame " << frame.info.sequence << ": wait, since its settings are in doubt";
		frame.digitalGain = std::clamp(needed / taken, digital.min, digital.max);
		frame.unsettled = true;
		return false;
	}

	scene_ = scene;
	metered_ = ideal / std::exp2(controls.exposureValue);
	if (evBetween(given, ideal) < kWellExposedEv)
		model_.remember(statistics);

	const double sceneChange = needed / std::exchange(needed_, needed);
	if (!controls.automatic()) {
		followManual(given, sceneChange, lastAutomatic_ > request);
		return false;
	}

	const bool cut = evBetween(sceneChange, 1.0) > cutEv_;
	const bool jumps = acquiring_ || cut;
	follow(context, frame, cut);

	frame.digitalGain = digitalGainFor(context, frame);
	given = taken * frame.digitalGain;

	/* Where digital gain cannot make up for coarse codes, the nearest that they come has to do. */
	const double next = exposureOf(laws, target(context, controls).settings);
	const double shortfall = std::min(next * digital.max / aim_.total, 1.0);
	const double excess = recordedWith_ ? std::max(next * digital.min / aim_.total, 1.0) : 1.0;
	const double miss = evBetween(given, needed * shortfall * excess);
	const bool reached = miss < kConvergedEv;
	const bool sensorBehind = evBetween(taken, next) > kWellExposedEv;
	frame.unsettled |= miss > kShotToleranceEv || sensorBehind;
	acquiring_ = jumps && (cut || !reached || sensorBehind);

	LOG(ParcamAgc, Debug) << fmt::format(
		"frame {}: had {:.0f} us x {:.2f} x {:.2f} digital, needs {:.0f} us at unity gain ({:+.2f} EV); "
		"{} {:.0f} us, of which the sensor gives {:.0f}",
		frame.info.sequence, toMicroseconds(frame.exposure), frame.sensorGain, frame.digitalGain, 1e6 * needed,
		std::log2(needed / given), jumps ? "jump to" : (gliding_ ? "glide to" : "rest at"), 1e6 * aim_.total,
		1e6 * aim_.sensor);

	return !acquiring_ && reached;
}

void Agc::process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		  ControlList &metadata)
{
	if (bracketEnd_ && request >= *bracketEnd_)
		bracketEnd_.reset();

	const double taken = exposureOf(context.configuration.laws(), frame.info.settings);
	if (context.configuration.mode.recorded) {
		recordedWith_ = frame.info.settings;
		if (!metered_)
			aim_.total = needed_ = initialExposure_ = taken;
	}

	frame.digitalGain = digitalGainFor(context, frame);
	if (hasExposureControl(context.configuration))
		context.active.exposureSettled = update(context, request, frame, *statistics);

	const ExposureControls &exposure = frame.controls.exposure;
	context.active.mayTest = context.active.exposureSettled && exposure.allAutomatic() &&
				 !exposure.range.alternates() && metered_ && taken > kTooDarkToTest * *metered_;
	frame.aim = aim_.total;
	frame.withoutReserve = recordedWith_.value_or(
		split_.split(aim_.sensor, context.configuration.laws(), exposure, context.flickerPeriod(exposure))
			.settings);
	reportExposure(context, frame, metadata);
}

PARCAM_ALGORITHM(agc, Agc)

} /* namespace parcam::ipa */
