/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shoots a datasheet's test conditions, and holds the figures against its limits */

#include <algorithm>
#include <map>

#include "exposure.h"
#include "figures.h"
#include "measure.h"

namespace parcam::live {

namespace {

/* Averaged, so that noise does not pass for a spot. */
constexpr size_t kFrames = 8;
constexpr double kSaturatingLight = 20.0;

class AcceptanceRun
{
public:
	AcceptanceRun(RawCapturer &capturer, SceneOperator &sceneOperator)
		: capturer_(capturer), sceneOperator_(sceneOperator),
		  acceptance_(capturer.camera().sensor->properties().acceptance),
		  gain_(capturer.laws().gainCode(acceptance_.gain, sensor::Rounding::Nearest))
	{
	}

	Result<Rejection> shootLit();
	Result<Rejection> shootDark();
	void print() const;

private:
	Status shoot(Lighting lighting, Duration exposure, size_t frames);

	RawCapturer &capturer_;
	SceneOperator &sceneOperator_;
	const sensor::Acceptance &acceptance_;
	const sensor::GainCode gain_;
	std::map<Lighting, tune::Mosaic> pictures_;
};

Status AcceptanceRun::shoot(Lighting lighting, Duration exposure, size_t frames)
{
	if (std::ranges::none_of(acceptance_.criteria,
				 [&](const sensor::Criterion &one) { return lightingFor(one.figure) == lighting; }))
		return {};

	const Result<std::vector<image::RawImage>> pictures =
		capturer_.shoot(capturer_.settings(exposure, gain_), frames);
	PARCAM_TRY(pictures);
	pictures_.insert_or_assign(lighting, toMillivolts(*pictures, acceptance_.fullScale));
	return {};
}

Result<Rejection> AcceptanceRun::shootLit()
{
	const sensor::Laws &laws = capturer_.laws();
	const Aim aim{
		.meter = [this](const tune::Mosaic &mosaic) {
			return meanSignal(mosaic, acceptance_.standardOverall ? Area::Whole : Area::Centre);
		},
		.level = acceptance_.standard * laws.gain(gain_) / acceptance_.fullScale,
		.gain = gain_,
	};

	const Result<Exposed> exposed = expose(capturer_, sceneOperator_, aim, capturer_.fullExposure() / 2);
	PARCAM_TRY(exposed);
	if (const Rejection rejection = exposed->rejection ? exposed->rejection : judgeFlat(exposed->picture))
		return rejection;

	const Duration standard = laws.exposure(exposed->settings.shutter);
	PARCAM_TRY(shoot(Lighting::Standard, standard, kFrames));

	/* A longer exposure stands in for the stronger light, where the frame can grow that far. */
	if (kSaturatingLight * standard <= laws.exposure(laws.shutterRange().max))
		PARCAM_TRY(shoot(Lighting::Saturated, kSaturatingLight * standard, 1));
	return std::nullopt;
}

Result<Rejection> AcceptanceRun::shootDark()
{
	const Result<std::vector<image::RawImage>> trial =
		capturer_.shoot(capturer_.settings(acceptance_.darkExposure, gain_), 1);
	PARCAM_TRY(trial);
	if (const Rejection rejection = judgeDark(trial->front()))
		return rejection;

	PARCAM_TRY(shoot(Lighting::Dark, acceptance_.darkExposure, kFrames));
	return std::nullopt;
}

void AcceptanceRun::print() const
{
	say(fmt::format("Acceptance: {}", acceptance_.conditions));

	for (const sensor::Criterion &criterion : acceptance_.criteria) {
		const auto picture = pictures_.find(lightingFor(criterion.figure));
		if (picture == pictures_.end()) {
			say(fmt::format("  {:<38} not measured", criterion.name));
			continue;
		}

		const double value = measureFigure(criterion, picture->second);
		const std::string_view unit = unitOf(criterion.figure);
		const std::optional<double> limit = criterion.least ? criterion.least : criterion.most;
		const bool passes = value >= criterion.least.value_or(-HUGE_VAL) &&
				    value <= criterion.most.value_or(HUGE_VAL);

		say(fmt::format("  {:<38} {:<10} {}", criterion.name,
				fmt::format("{:.{}f}{}", value, unit.empty() ? 0 : 2, unit),
				limit ? fmt::format("{}: at {} {:g}{}", passes ? "pass" : "FAIL",
						    criterion.least ? "least" : "most", *limit, unit)
				      : "no limit"));
	}
}

} /* namespace */

Status checkAcceptance(RawCapturer &capturer, SceneOperator &sceneOperator)
{
	if (capturer.camera().sensor->properties().acceptance.criteria.empty()) {
		say("Acceptance: parcam knows no limits for this sensor");
		return {};
	}

	AcceptanceRun run(capturer, sceneOperator);
	PARCAM_TRY(sceneOperator.perform({ Subject::Kind::Flat, kHalogenKelvin }, [&] { return run.shootLit(); }));
	PARCAM_TRY(sceneOperator.perform({ Subject::Kind::Dark }, [&] { return run.shootDark(); }));
	run.print();
	return {};
}

} /* namespace parcam::live */
