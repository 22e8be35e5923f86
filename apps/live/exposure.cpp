/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the exposure for a still scene, and judges the shot */

#include "exposure.h"

#include <algorithm>

#include "apps/tune/steps.h"

namespace parcam::live {

namespace {

/* Longer than this, dark current begins to count. */
constexpr Duration kLongestExposure = 250ms;
constexpr unsigned int kMaxRounds = 12;
constexpr double kClipped = 0.95;
/* How far from the aim to stop, and how far is still of use. */
constexpr double kNear = 1.05;
constexpr double kUsable = 1.25;

bool within(double factor, double limit)
{
	return factor < limit && factor > 1.0 / limit;
}

template<typename Check>
Rejection judge(const image::RawImage &picture, const Check &check)
{
	tune::ShotFile shot;
	shot.path = "the shot";
	shot.raw = picture;

	tune::Calibration calibration;
	calibration.format = picture.format;

	const Status verdict = check(shot, calibration);
	if (verdict)
		return std::nullopt;

	/* "the shot: is not dark" */
	std::string reason = verdict.error().message;
	return reason.compare(shot.path.size(), 4, ": is") ? reason : reason.erase(shot.path.size(), 1);
}

} /* namespace */

double brightest(const tune::Mosaic &mosaic)
{
	std::vector<float> levels;
	for (const tune::Rgb &mean : mosaic.cells({ 48, 36 }).means)
		levels.push_back(static_cast<float>(std::ranges::max(mean)));
	return tune::quantile(std::move(levels), 0.995);
}

Result<Exposed> expose(RawCapturer &capturer, SceneOperator &sceneOperator, const Aim &aim, Duration guess)
{
	const sensor::Laws &laws = capturer.laws();
	const Duration full = capturer.fullExposure();
	/* Steps are too coarse below a few lines. */
	const Duration least = std::max(aim.leastShare * full, 8 * capturer.mode().lineDuration);

	Exposed result{ capturer.settings(guess, aim.gain), {}, {} };
	double factor = 1.0;

	for (unsigned int round = 1;; round++) {
		Result<std::vector<image::RawImage>> pictures = capturer.shoot(result.settings, 1);
		PARCAM_TRY(pictures);
		result.picture = std::move(pictures->front());

		const tune::Mosaic mosaic(result.picture);
		const double level = aim.meter(mosaic);
		const double signal = level - result.picture.blackLevel.value_or(0.0) * mosaic.code();
		factor = level > kClipped ? 0.25 : aim.level / std::max(signal, aim.level / 16.0);
		if (round == kMaxRounds)
			break;

		Duration wanted = laws.exposure(result.settings.shutter) * factor;
		if (const Duration middle = std::sqrt(least / full) * full;
		    (wanted < least || wanted > full) && sceneOperator.scaleLight(wanted / middle)) {
			result.settings = capturer.settings(middle, aim.gain);
			continue;
		}

		const sensor::Settings next =
			capturer.settings(std::min(wanted, std::max(full, kLongestExposure)), aim.gain);
		if (within(factor, kNear) || next == result.settings)
			break;
		result.settings = next;
	}

	const double milliseconds = laws.exposure(result.settings.shutter) / 1ms;
	if (!within(factor, kUsable))
		result.rejection =
			factor > 1.0 ? fmt::format("the scene is too dark, even for {:.3g} ms; add light", milliseconds)
				     : fmt::format("the scene is too bright, even for {:.3g} ms; dim the light",
						   milliseconds);
	return result;
}

Rejection judgeDark(const image::RawImage &picture)
{
	/* Dark current stays far below this, at the gains of dark shots. */
	constexpr double kMostAboveBlack = 0.05;

	const tune::Mosaic mosaic(picture);
	const double above = std::ranges::max(mosaic.cells({ 1, 1 }).means[0]) -
			     picture.blackLevel.value_or(0.0) * mosaic.code();
	if (above > kMostAboveBlack)
		return fmt::format(
			"the shot is not dark: it lies {:.0f}% of full scale above black; cover the lens completely",
			100 * above);

	return judge(picture, [](const tune::ShotFile &shot, tune::Calibration &) { return tune::inspectDark(shot); });
}

Rejection judgeFlat(const image::RawImage &picture)
{
	return judge(picture, tune::inspectFlat);
}

Rejection judgeChart(const image::RawImage &picture, const tune::Placement &placement)
{
	return judge(picture, [&](const tune::ShotFile &shot, tune::Calibration &calibration) {
		tune::Chart chart{ .shot = &shot, .placement = placement };
		return tune::measureChart(chart, calibration);
	});
}

} /* namespace parcam::live */
