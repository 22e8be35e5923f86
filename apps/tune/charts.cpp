/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What chart shots show: the patches' colours, and the sensitivity */

#include <algorithm>
#include <cmath>

#include "chart_finder.h"
#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

/* A patch's window must hold all colours of the mosaic. */
constexpr double kLeastPitch = 7.0;
constexpr double kLeastWhite = 0.06;

Error whyNoChart(const ShotFile &shot, const Mosaic &mosaic, const Calibration &calibration)
{
	constexpr double kMostlyClipped = 0.8;
	constexpr double kBrightest = 0.995;

	if (quantile(mosaic.levels, kMostlyClipped) > calibration.clipLevelOf(shot))
		return error(EINVAL, "{}: no chart found, and much of the picture is clipped; shorten the exposure",
			     shot.path);
	if (quantile(mosaic.levels, kBrightest) -
		    calibration.blackOf(shot).value_or(quantile(mosaic.levels, 1.0 - kBrightest)) <
	    kLeastWhite)
		return error(
			EINVAL,
			"{}: no chart found, and the picture is too dark or blank; add light or lengthen the exposure",
			shot.path);
	if (shot.corners)
		return error(EINVAL,
			     "{}: no chart lies within --corners; give its four corners in raw pixels, going round it",
			     shot.path);
	return error(EINVAL, "{}: no chart found; show all 24 patches, without glare, or give --corners", shot.path);
}

/* What a grey that reflects nothing would show. */
double greyIntercept(const PatchColours &colours)
{
	LeastSquares equations(4);
	for (size_t patch = kWhitePatch + 1; patch < kPatches; patch++) {
		for (Channel channel : { Red, Green, Blue }) {
			const double reflected = referenceColours()[patch][channel];
			equations.add({ { channel, reflected }, { 3, 1.0 } }, colours[patch][channel], 1.0 / reflected);
		}
	}
	return equations.solve().value_or(std::vector(4, 0.0))[3];
}

/* In codes. Flare only ever adds, so the greys give a ceiling, as the darkest area does. */
double blackUnderChart(const image::RawImage &raw, const Mosaic &mosaic, const Placement &placement)
{
	PatchColours colours{};
	for (size_t patch = kWhitePatch; patch < kPatches; patch++)
		colours[patch] = mosaic.mean(placement.pixels(patch, mosaic.format.size));
	return image::guessBlackLevel(raw, std::clamp(greyIntercept(colours), 0.0, 0.5) * raw.format.maxValue());
}

const Shading &shadingOf(const Calibration &calibration)
{
	return calibration.shading.tables.empty() ? calibration.base.shading : calibration.shading;
}

/* Of the light in the centre, the share that the whole picture gets on average. */
double meanLight(const Shading &shading, double kelvin)
{
	constexpr unsigned int kSteps = 16;
	double sum = 0.0;
	for (unsigned int y = 0; y < kSteps; y++) {
		for (unsigned int x = 0; x < kSteps; x++)
			sum += 1.0 / shading.gainAt((x + 0.5) / kSteps, (y + 0.5) / kSteps, kelvin)[Green];
	}
	return sum / squared(kSteps);
}

/*
 * A dark's long exposure adds dark current, and a DNG's figure is rounded. At
 * 8 bits that tints the greys, whose own ramp shows if black was put too high.
 */
void trimBlack(Chart &chart, const Calibration &calibration)
{
	const double maxValue = calibration.format.maxValue();
	const double excess = std::clamp(-greyIntercept(chart.colours), 0.0, 1.0 / maxValue);

	for (Rgb &colour : chart.colours)
		colour = { colour[Red] + excess, colour[Green] + excess, colour[Blue] + excess };
	chart.blackLevel = (*calibration.blackOf(*chart.shot) - excess) * maxValue;
}

std::optional<Placement> search(const ShotFile &shot, const Mosaic &mosaic)
{
	return shot.corners ? placeChart(mosaic, *shot.corners) : findChart(mosaic);
}

Status checkBayerOrder(const ShotFile &shot, const Mosaic &mosaic, std::optional<Placement> placement)
{
	const RawFormat &format = mosaic.format;

	/* With red and blue swapped, the chart may not be found at all. */
	if (!placement && format.cfa != Cfa::Mono) {
		Mosaic swapped = mosaic;
		swapped.format.cfa = shifted(format.cfa, 1, 1);
		placement = search(shot, swapped);
	}

	const Cfa fitting = placement ? fittingBayerOrder(mosaic, *placement) : format.cfa;
	if (fitting == format.cfa)
		return {};
	return error(kWrongOrder, "{}: is read as {}, but its chart's colours fit {}; give --format S{}{}", shot.path,
		     name(format.cfa), name(fitting), name(fitting), format.bitDepth);
}

} /* namespace */

Result<Chart> locateChart(const ShotFile &shot, const Calibration &calibration)
{
	const Mosaic mosaic(shot.raw);
	const std::optional<Placement> placement = search(shot, mosaic);
	PARCAM_TRY(checkBayerOrder(shot, mosaic, placement));
	if (!placement)
		return whyNoChart(shot, mosaic, calibration);
	if (placement->pitch() < kLeastPitch)
		return error(EINVAL, "{}: the chart's patches are only {:.0f} pixels apart; move it closer", shot.path,
			     placement->pitch());

	return Chart{ .shot = &shot, .placement = *placement, .kelvin = shot.kelvin.value_or(kUsualKelvin) };
}

double estimateBlackLevel(const image::RawImage &raw)
{
	const Mosaic mosaic(raw);
	const std::optional<Placement> placement = findChart(mosaic);
	return placement ? blackUnderChart(raw, mosaic, *placement) : image::guessBlackLevel(raw);
}

double blackFromCharts(const Calibration &calibration)
{
	double black = HUGE_VAL;
	for (const Chart &chart : calibration.charts)
		black = std::min(black, blackUnderChart(chart.shot->raw, Mosaic(chart.shot->raw), chart.placement));
	return black / calibration.format.maxValue();
}

Status measureChart(Chart &chart, Calibration &calibration)
{
	constexpr double kClippedShare = 0.05;
	/* The noise is taken over five rows, which must stay within the patch. */
	constexpr double kLeastPitchForNoise = 24.0;

	const ShotFile &shot = *chart.shot;
	const Mosaic raw(shot.raw);
	const Mosaic mosaic = calibration.corrected(raw, shot);
	const Size size = mosaic.format.size;
	const Shading &shading = shadingOf(calibration);
	const Rgb scene = mosaic.cells({ 1, 1 }).means[0];

	PatchColours wholeVeil{};
	for (size_t patch = 0; patch < kPatches; patch++) {
		const Region region = chart.placement.pixels(patch, size);
		const Point centre = chart.placement(patchCentre(patch));
		const Rgb gains = shading.gainAt(centre.x / size.width, centre.y / size.height, chart.kelvin);
		const Rgb mean = mosaic.mean(region);

		chart.colours[patch] = { mean[Red] * gains[Red], mean[Green] * gains[Green], mean[Blue] * gains[Blue] };
		wholeVeil[patch] = { scene[Red] * gains[Red], scene[Green] * gains[Green], scene[Blue] * gains[Blue] };
		chart.clipped[patch] = raw.shareAbove(region, calibration.clipLevelOf(shot)) > kClippedShare;

		/* Flats measure it better, having no texture. */
		if (calibration.shading.tables.empty() && !chart.clipped[patch] &&
		    chart.placement.pitch() >= kLeastPitchForNoise)
			calibration.noiseSamples.push_back(
				{ shot.gain(), mean[Green], mosaic.variance(region, Green) });
	}

	const auto clipped = std::ranges::count(chart.clipped, true);
	if (clipped > 3 || chart.clipped[kGreyPatches[0]])
		return error(EINVAL,
			     "{}: is clipped in {} of the chart's patches; shorten the exposure until white is under "
			     "full scale",
			     shot.path, clipped);

	chart.blackLevel = calibration.blackOf(shot).value_or(0.0) * calibration.format.maxValue();
	/* Uncorrected shading would bend the ramp. */
	if (shot.raw.blackLevel && !calibration.shading.tables.empty())
		trimBlack(chart, calibration);

	const Rgb white = whiteLevels(chart.colours);
	if (white[Green] < kLeastWhite || std::ranges::min(white) < white[Green] / 20.0)
		return error(EINVAL,
			     "{}: is too dark: the chart's white is at {:.0f}% of full scale; expose it to about 80%",
			     shot.path, 100 * std::max(std::ranges::min(white), 0.0));

	removeFlare(chart, wholeVeil);

	for (size_t patch = 0; patch < kPatches; patch++) {
		if (chart.clipped[patch])
			calibration.warnings.push_back(fmt::format("{}: the {} patch is clipped, and was left out.",
								   shot.name, patchName(patch)));
	}
	return {};
}

/* The IPA takes a scene to reflect 18% on average, and meters it before the shading is corrected. */
void fitLux(Calibration &calibration)
{
	constexpr double kMiddleGrey = 0.18;
	constexpr double kMostApart = 1.5;

	std::vector<double> figures;
	for (const Chart &chart : calibration.charts) {
		const ShotFile &shot = *chart.shot;
		const double grey = kMiddleGrey * whiteLevels(chart.colours)[Green] *
				    meanLight(shadingOf(calibration), chart.kelvin);
		const double level = grey / (calibration.base.whiteLevel - *calibration.blackOf(shot));
		if (shot.lux && shot.raw.exposure)
			figures.push_back(*shot.lux * shot.seconds() * shot.gain() / level);
		else if (shot.lux)
			calibration.warnings.push_back(
				fmt::format("{}: does not record its exposure time, so its lux is of no use.",
					    shot.name));
	}
	if (figures.empty())
		return;

	std::ranges::sort(figures);
	calibration.luxFullScale = std::sqrt(figures[figures.size() / 2] * figures[(figures.size() - 1) / 2]);
	if (figures.back() > kMostApart * figures.front())
		calibration.warnings.push_back(fmt::format(
			"The charts' lux figures disagree by a factor of {:.1f}. Check them against the light meter.",
			figures.back() / figures.front()));
}

} /* namespace parcam::tune */
