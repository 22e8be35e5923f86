/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic and manual white balance */

#include <map>

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/awb/curve_learner.h"
#include "ipa/algorithms/awb/illuminant_estimator.h"
#include "ipa/algorithms/awb/zone_denoise.h"
#include "ipa/log.h"

namespace parcam::ipa {

class Awb final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	void search(const Context &context, const FrameContext &frame, const isp::Statistics &statistics,
		    std::optional<double> lux);
	void learn(const AwbScene &scene);
	void follow(const WhiteBalance &found, const FrameContext &frame);

	IlluminantEstimator finder_;
	/* Present only if the curve is nominal. */
	std::optional<CurveLearner> learner_;
	std::optional<double> loggedTint_;
	bool enabled_ = true;
	Duration timeConstant_ = 400ms;
	/* The colour temperatures that each AwbMode allows. */
	std::map<int32_t, sensor::Range<double>> modes_;

	WhiteBalance balance_;
	std::optional<WhiteBalance> found_;
	int32_t searchedMode_ = controls::AwbAuto;
	Duration sinceSearch_{};
	unsigned int estimates_ = 0;
	bool settled_ = false;
};

namespace {

/* By candlelight, blue is an eighth of green or less. */
constexpr sensor::Range<float> kGainRange{ 0.125F, 16.0F };
constexpr double kMaxIspGain = 32.0;
/* The first frames are often badly exposed, so their estimates are not kept for long. */
constexpr unsigned int kStartupEstimates = 8;
/* The search is the IPA's costliest step, and the gains glide more slowly than this anyway. */
constexpr Duration kSearchInterval = 130ms;
constexpr Duration kPause = 250ms;
constexpr double kSettled = 0.02;

struct ModeDefault {
	int32_t mode;
	std::string_view key;
	sensor::Range<double> kelvin;
};

constexpr std::array<ModeDefault, 7> kAwbModes{ {
	{ controls::AwbAuto, "auto", kAnyLight },
	{ controls::AwbIncandescent, "incandescent", { 2500, 3000 } },
	{ controls::AwbTungsten, "tungsten", { 3000, 3500 } },
	{ controls::AwbFluorescent, "fluorescent", { 4000, 4700 } },
	{ controls::AwbIndoor, "indoor", { 3000, 5000 } },
	{ controls::AwbDaylight, "daylight", { 5500, 6500 } },
	{ controls::AwbCloudy, "cloudy", { 7000, 8000 } },
} };

double boundedGain(double gain)
{
	return std::isnan(gain) ? 1.0 : std::clamp<double>(gain, kGainRange.min, kGainRange.max);
}

/* Lens shading differs between the colours, so without its correction the corners would be tinted. */
std::vector<isp::Statistics::Zone> evenlyLit(const isp::Statistics &statistics, const Context &context,
					     const FrameContext &frame)
{
	std::vector<isp::Statistics::Zone> zones(statistics.zones.begin(), statistics.zones.end());
	denoiseZones(zones, frame.noise);

	/* As one plain exposure would show them. Windows and lamps that local tone keeps in range are not white. */
	const auto lift = static_cast<float>(frame.lift);
	for (isp::Statistics::Zone &zone : zones) {
		for (float *level : { &zone.red, &zone.green, &zone.blue }) {
			*level *= lift;
			if (*level > 1.0F)
				zone.clippedCells = zone.cells;
		}
	}

	for (size_t i = 0; i < context.active.zoneShading.size(); i++) {
		const auto [red, green, blue] = context.active.zoneShading[i];
		zones[i].red *= red;
		zones[i].green *= green;
		zones[i].blue *= blue;
	}
	return zones;
}

/* After a step in the light only the shadows are unclipped. AE will soon bring the rest back. */
bool isBlownForNow(const isp::Statistics &statistics, const Context &context, const FrameContext &frame)
{
	if (!frame.controls.exposure.automatic() || context.active.exposureSettled)
		return false;

	const auto clipped = [](const isp::Statistics::Zone &zone) { return zone.clippedCells > 0; };
	return 2 * std::ranges::count_if(statistics.zones, clipped) > std::ssize(statistics.zones);
}

std::string describeBalance(const WhiteBalance &balance)
{
	return fmt::format("{:.0f} K, red {:.3f}, blue {:.3f}", balance.kelvin, balance.redGain, balance.blueGain);
}

} /* namespace */

void Awb::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["awb"];
	enabled_ = node["enabled"].boolean(enabled_);
	timeConstant_ = node["time_constant"].number(0.0, 60.0, toSeconds(timeConstant_)) * 1s;
	finder_.readTuning(node);
	if (node["nominal"].boolean(false) && finder_.curve().spansLights())
		learner_.emplace(finder_.curve());

	for (const ModeDefault &entry : kAwbModes) {
		const yaml::Node range = node["modes"][entry.key];
		const std::vector<double> kelvin = range.numbers(1000, 20000, 2);
		modes_[entry.mode] = kelvin.empty() ? entry.kelvin : sensor::Range<double>{ kelvin[0], kelvin[1] };
		if (!kelvin.empty() && kelvin[0] > kelvin[1])
			range.fail("is the wrong way round; expected [lowest, highest]");
	}
}

int Awb::configure(Context &context, const Configuration &configuration)
{
	context.active.controls.colour.automatic = enabled_;
	if (configuration.mono())
		return 0;

	const double usualKelvin = WhiteBalance().kelvin;
	if (!enabled_)
		estimates_ = 0;
	if (!estimates_)
		balance_ = enabled_ ? finder_.atTemperature(usualKelvin) : WhiteBalance();

	const auto [minKelvin, maxKelvin] = finder_.kelvinRange();
	const auto whole = [](double kelvin) { return static_cast<int32_t>(std::lround(kelvin)); };

	context.controls[&controls::AwbEnable] = ControlInfo(false, true, enabled_);
	context.controls[&controls::AwbMode] = offerModes(modes_);
	/* PipeWire before 1.4.9 aborts on a default that is an array. */
	context.controls[&controls::ColourGains] = ControlInfo(kGainRange.min, kGainRange.max);
	context.controls[&controls::ColourTemperature] =
		ControlInfo(whole(minKelvin), whole(maxKelvin),
			    whole(std::clamp(usualKelvin, minKelvin, maxKelvin)));
	return 0;
}

void Awb::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
		       [[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	if (context.configuration.mono())
		return;

	ColourControls &colour = context.active.controls.colour;
	takeControl(context, list, controls::AwbMode, colour.mode);

	/* As on a Raspberry Pi, a value switches AWB off unless the request says otherwise, and a gain of 0 on. */
	auto gains = list.get(controls::ColourGains);
	const std::optional<int32_t> temperature = list.get(controls::ColourTemperature);
	colour.automatic = list.get(controls::AwbEnable).value_or(colour.automatic && !gains && !temperature);
	if (gains && std::ranges::count(*gains, 0.0F)) {
		gains.reset();
		colour.automatic |= !temperature;
	}

	if (colour.automatic) {
		colour.balance.reset();
		return;
	}

	if (gains)
		colour.balance = finder_.withGains(boundedGain((*gains)[0]), boundedGain((*gains)[1]));

	if (temperature) {
		const auto [min, max] = finder_.kelvinRange();
		const double kelvin = std::clamp<double>(*temperature, min, max);
		if (gains)
			colour.balance->kelvin = kelvin;
		else
			colour.balance = finder_.atTemperature(kelvin);
	}
}

void Awb::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		  FrameContext &frame, isp::Params *params)
{
	/* Past the ISP's limit the picture gets darker, and keeps its colour. */
	const WhiteBalance &balance = frame.balance;
	const double most = std::max({ balance.redGain, balance.blueGain, 1.0 });
	const double green = std::min(frame.digitalGain / frame.lift, kMaxIspGain / most);
	params->gains = { static_cast<float>(green * balance.redGain), static_cast<float>(green),
			  static_cast<float>(green * balance.blueGain) };
}

void Awb::learn(const AwbScene &scene)
{
	/* About half a degree. */
	constexpr double kWorthLogging = 0.02;

	learner_->observe(scene);
	finder_.setCurve(learner_->curve());
	LOG(ParcamAwb, Debug) << fmt::format("{} scenes put the curve at a tint of {:+.3f}", learner_->scenes(),
					     learner_->tint());

	if (!learner_->sure() || (loggedTint_ && std::abs(learner_->tint() - *loggedTint_) < kWorthLogging))
		return;

	loggedTint_ = learner_->tint();
	LOG(ParcamAwb, Info) << fmt::format("Learnt this camera's white curve from {} scenes. To start with it, put "
					    "this in its tuning file: awb: {{ curve: {} }}",
					    learner_->scenes(), finder_.curve().describe());
}

void Awb::search(const Context &context, const FrameContext &frame, const isp::Statistics &statistics,
		 std::optional<double> lux)
{
	const std::vector<isp::Statistics::Zone> zones = evenlyLit(statistics, context, frame);
	const AwbScene scene(zones, finder_.minLevel());
	if (learner_)
		learn(scene);

	const sensor::Range<double> kelvin = modes_[frame.controls.colour.mode];
	found_ = finder_.find(scene, kelvin, lux);
	LOG(ParcamAwb, Debug) << fmt::format("frame {}: search from {:.0f} to {:.0f} K finds {}", frame.info.sequence,
					     kelvin.min, kelvin.max,
					     found_ ? describeBalance(*found_) : "too few usable zones");
}

void Awb::follow(const WhiteBalance &found, const FrameContext &frame)
{
	/* Smoothing only hides changes between consecutive frames, so it is skipped after a pause. */
	const bool afterPause = frame.use != FrameUse::Video && frame.elapsed >= kPause;
	const double share = afterPause || estimates_ < kStartupEstimates ? 1.0 : glide(frame.elapsed, timeConstant_);
	const double redStep = boundedGain(found.redGain) / balance_.redGain;
	const double blueStep = boundedGain(found.blueGain) / balance_.blueGain;

	balance_.redGain *= std::pow(redStep, share);
	balance_.blueGain *= std::pow(blueStep, share);
	balance_.kelvin *= std::pow(found.kelvin / balance_.kelvin, share);

	settled_ = std::abs(redStep - 1.0) < kSettled && std::abs(blueStep - 1.0) < kSettled;
	estimates_ = std::min(estimates_ + 1, kStartupEstimates);
}

void Awb::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		  const isp::Statistics *statistics, ControlList &metadata)
{
	if (context.configuration.mono())
		return;

	const ColourControls &colour = frame.controls.colour;
	if (colour.automatic && frame.nightBalance) {
		/* Infrared has no white to learn from, and the dawn's will not be the dusk's. */
		balance_ = { frame.nightBalance->redGain, frame.nightBalance->blueGain, balance_.kelvin };
		estimates_ = 0;
		settled_ = true;
		metadata.set(controls::AwbLocked, true);
	} else if (colour.automatic) {
		sinceSearch_ += frame.elapsed;
		const bool newMode = std::exchange(searchedMode_, colour.mode) != colour.mode;
		const bool due = sinceSearch_ >= kSearchInterval && !isBlownForNow(*statistics, context, frame);
		if (newMode || estimates_ < kStartupEstimates || due) {
			sinceSearch_ = 0s;
			search(context, frame, *statistics, metadata.get(controls::Lux));
		}

		if (found_)
			follow(*found_, frame);
		metadata.set(controls::AwbLocked, settled_);
	}

	frame.balance = colour.balance.value_or(balance_);

	const std::string_view state = !colour.automatic ? "manual" : (settled_ ? "locked" : "searching");
	LOG(ParcamAwb, Debug) << fmt::format("frame {}: {}; gets {}", frame.info.sequence, state,
					     describeBalance(frame.balance));

	metadata.set(controls::AwbEnable, colour.automatic);
	metadata.set(controls::AwbMode, colour.mode);
	metadata.set(controls::ColourGains, { static_cast<float>(frame.balance.redGain),
					      static_cast<float>(frame.balance.blueGain) });
	metadata.set(controls::ColourTemperature, static_cast<int32_t>(std::lround(frame.balance.kelvin)));
}

PARCAM_ALGORITHM(awb, Awb)

} /* namespace parcam::ipa */
