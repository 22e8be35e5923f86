/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune measure: a live sensor against what the stack assumes */

#include "measure.h"

#include <algorithm>

#include "parcam/base/file.h"

#include "apps/tune/output.h"

#include "exposure.h"
#include "response.h"

namespace parcam::live {

namespace {

/* Smaller errors are not worth an option: of the rate, and of the highest gain in decibels. */
constexpr double kRateTolerance = 0.002;
constexpr double kGainTolerance = 0.2;

class MeasuringRun
{
public:
	MeasuringRun(RawCapturer &capturer, SceneOperator &sceneOperator, const MeasureOptions &options)
		: capturer_(capturer), sceneOperator_(sceneOperator), options_(options)
	{
	}

	Status run();

private:
	bool wants(std::string_view part) const { return std::ranges::count(options_.parts, part); }
	const sensor::Properties &properties() const { return capturer_.camera().sensor->properties(); }
	bool hasGain() const { return capturer_.laws().gainRange().min != capturer_.laws().gainRange().max; }

	void correct(std::string_view key, const std::string &value);
	Status checkClock();
	Result<Rejection> checkResponse();
	Status checkDelay(Control control);
	Status checkLinearity();
	Status checkGains();
	void conclude() const;

	RawCapturer &capturer_;
	SceneOperator &sceneOperator_;
	const MeasureOptions &options_;

	sensor::Settings reference_;
	bool corrected_ = false;
	/* Something differs, and no option mends it. */
	bool unsettled_ = false;
	/* The frames' labels cannot be trusted from one frame to the next. */
	bool lagging_ = false;
};

void MeasuringRun::correct(std::string_view key, const std::string &value)
{
	const Status status = capturer_.setOption(std::string(key), value);
	if (!status)
		say("  No option covers this: " + status.error().message);
	(status ? corrected_ : unsettled_) = true;
}

Status MeasuringRun::checkClock()
{
	/* Beyond any oscillator's error. */
	constexpr double kSuspicious = 0.04;

	const Result<double> rate = measureRate(capturer_);
	PARCAM_TRY(rate);

	const double line = toMicroseconds(capturer_.mode().lineDuration);
	say(fmt::format("Line time: {:.3f} us, assumed {:.3f} us", line / *rate, line));

	if (std::abs(*rate - 1.0) > kSuspicious)
		say(fmt::format("  {}", properties().rateHint));
	if (std::abs(*rate - 1.0) > kRateTolerance)
		correct("clock_scale", fmt::format("{:.4f}", properties().clockScale * *rate));
	return {};
}

Status MeasuringRun::checkDelay(Control control)
{
	const std::string_view name = control == Control::Gain ? "Gain" : "Shutter";
	const Result<std::optional<int>> measured = measureLag(capturer_, reference_, control);
	PARCAM_TRY(measured);

	const std::optional<int> &lag = *measured;
	const sensor::DelayOption option = control == Control::Gain ? properties().gainDelay
								    : properties().shutterDelay;
	if (lag == 0) {
		say(fmt::format("{} delay: as assumed{}", name,
				option.key.empty() ? "" : fmt::format(", {}: {}", option.key, option.frames)));
		return {};
	}

	if (!lag) {
		say(fmt::format("{} delay: the pixels do not follow this control at any one delay; check its wiring, "
				"and the light",
				name));
	} else {
		say(fmt::format("{} delay: {} frame{} {} than assumed", name, std::abs(*lag),
				std::abs(*lag) == 1 ? "" : "s", *lag > 0 ? "longer" : "shorter"));
		if (option.key.empty()) {
			say("  No option covers this in the way that the sensor is driven now");
		} else {
			correct(option.key, std::to_string(static_cast<int>(option.frames) + *lag));

			const Result<std::optional<int>> again = measureLag(capturer_, reference_, control);
			PARCAM_TRY(again);
			if (*again == 0) {
				say("  With the override, pixels and metadata agree");
				return {};
			}
		}
	}

	lagging_ = unsettled_ = true;
	return {};
}

Status MeasuringRun::checkLinearity()
{
	const Result<Linearity> linearity = measureLinearity(capturer_, reference_);
	PARCAM_TRY(linearity);

	say(fmt::format("Exposure: linear within {:.2f}% of full scale, from {:.3g} to {:.3g} ms",
			100 * linearity->worst, linearity->shortest / 1ms, linearity->longest / 1ms));
	return {};
}

Status MeasuringRun::checkGains()
{
	constexpr size_t kRows = 8;

	const auto [least, most] = capturer_.laws().gainRange();
	std::vector<sensor::GainCode> all;
	for (sensor::GainCode code = least; code <= most; code.value++)
		all.push_back(code);

	const Result<GainCurve> curve = measureGains(capturer_, reference_, all);
	PARCAM_TRY(curve);

	const std::vector<GainPoint> &points = curve->points;
	if (points.size() < kRows) {
		say("Gain: too few codes gave a usable level; dim the light");
		unsettled_ = true;
		return {};
	}

	say(fmt::format("Gain: {:.3f} dB for each assumed dB; {} of {} codes measured, all within {:.2f} dB of that",
			curve->slope, points.size(), all.size(), curve->worstDecibels));
	say("  CODE  ASSUMED  MEASURED");
	for (size_t row = 0; row < kRows; row++) {
		const GainPoint &point = points[row * (points.size() - 1) / (kRows - 1)];
		say(fmt::format("  {:>4}  {:>7.2f}  {:>8.2f}", point.code.value, point.described, point.measured));
	}

	if (std::abs(curve->slope - 1.0) * gainToDecibels(points.back().described / points.front().described) >
	    kGainTolerance)
		correct("gain_scale", fmt::format("{:.3f}", properties().gainScale * curve->slope));

	std::string table = "code,assumed,measured\n";
	for (const GainPoint &point : points)
		table += fmt::format("{},{:.4f},{:.4f}\n", point.code.value, point.described, point.measured);
	return options_.gainsFile.empty() ? Status() : writeFile(options_.gainsFile, table);
}

Result<Rejection> MeasuringRun::checkResponse()
{
	constexpr double kSteady = 0.01;

	/* A long exposure leaves the shutter room to make up for the highest gain. */
	const Aim aim{ .level = 0.5, .gain = capturer_.laws().gainRange().min, .leastShare = 0.7 };
	const Result<Exposed> exposed = expose(capturer_, sceneOperator_, aim, capturer_.fullExposure() / 2);
	PARCAM_TRY(exposed);
	if (const Rejection rejection = exposed->rejection ? exposed->rejection : judgeFlat(exposed->picture))
		return rejection;

	reference_ = exposed->settings;
	const Result<double> unsteadiness = measureUnsteadiness(capturer_, reference_);
	PARCAM_TRY(unsteadiness);
	if (*unsteadiness > kSteady)
		return fmt::format(
			"the light varies by {:.1f}% from frame to frame; use daylight or a lamp on direct current",
			100 * *unsteadiness);

	/* The sweeps change a setting in every frame, so they rest on the delays. */
	PARCAM_TRY(checkDelay(Control::Shutter));
	if (hasGain())
		PARCAM_TRY(checkDelay(Control::Gain));

	if (lagging_ && (wants("linearity") || wants("gain")))
		say("Exposure and gain: not measured, because the delays are not settled");
	if (!lagging_ && wants("linearity"))
		PARCAM_TRY(checkLinearity());
	if (!lagging_ && wants("gain") && hasGain())
		PARCAM_TRY(checkGains());
	return std::nullopt;
}

void MeasuringRun::conclude() const
{
	if (!corrected_) {
		say(unsettled_ ? "\nNo override mends what differs."
			       : "\nNothing that was measured needs an override.");
		return;
	}

	say(fmt::format("\nGive camera {} these options in the board file:\n\n    options:", capturer_.camera().id));
	for (const auto &[key, value] : capturer_.options())
		say(fmt::format("      {}: {}", key, value));
}

Status MeasuringRun::run()
{
	say(fmt::format("{}: {}, mode {}", capturer_.camera().id, properties().title, capturer_.mode().name));

	if (wants("clock"))
		PARCAM_TRY(checkClock());

	const Subject flat{
		Subject::Kind::Flat, kHalogenKelvin,
		"Any colour of light will do for now. The dimmer it is, the more gain codes can be measured."
	};
	if (wants("delays") || wants("linearity") || wants("gain"))
		PARCAM_TRY(sceneOperator_.perform(flat, [this] { return checkResponse(); }));
	if (wants("acceptance"))
		PARCAM_TRY(checkAcceptance(capturer_, sceneOperator_));

	conclude();
	return unsettled_ ? Status(error(EIO, "the sensor differs from its description in a way that no option mends"))
			  : Status();
}

} /* namespace */

Status measureSensor(RawCapturer &capturer, SceneOperator &sceneOperator, const MeasureOptions &options)
{
	if (!options.gainsFile.empty() && !std::ranges::count(options.parts, "gain"))
		return error(EINVAL, "--gains has nothing to write; add gain to --only");
	if (!options.gainsFile.empty())
		PARCAM_TRY(tune::checkWritable(options.gainsFile));

	return MeasuringRun(capturer, sceneOperator, options).run();
}

} /* namespace parcam::live */
