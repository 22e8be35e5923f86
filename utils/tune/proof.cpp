/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chart shot developed with a tuning, and how right its colours are */

#include "proof.h"

#include <algorithm>
#include <cmath>

#include "utils/parcam/developer.h"

#include "steps.h"

namespace parcam::tune {

namespace {

PatchColours readPatches(const image::Image &picture, const Placement &placement)
{
	std::array<double, 256> linear{};
	for (size_t code = 0; code < linear.size(); code++)
		linear[code] = image::toLinear(static_cast<double>(code) / 255.0);

	PatchColours colours{};
	for (size_t patch = 0; patch < kPatches; patch++) {
		const Region region = placement.pixels(patch, picture.size);
		for (const auto [y, x] : region) {
			const uint8_t *pixel = &picture.rgb[(size_t{ y } * picture.size.width + x) * 3];
			for (Channel channel : { Red, Green, Blue })
				colours[patch][channel] += linear[pixel[channel]] / static_cast<double>(region.size());
		}
	}
	return colours;
}

Rgb scaled(const Rgb &colour, double factor)
{
	return { colour[Red] * factor, colour[Green] * factor, colour[Blue] * factor };
}

} /* namespace */

Result<Proof> prove(const Chart &chart, const yaml::Document &tuning)
{
	constexpr double kMiddleGrey = 0.18;
	constexpr double kMostStops = 4.0;

	image::RawImage raw = chart.shot->raw;
	if (chart.blackLevel)
		raw.blackLevel = chart.blackLevel;

	/* AE exposes for the scene, which may clip the chart or leave it dim. */
	Proof proof;
	Rgb white{};
	double stops = 0.0;
	for (unsigned int attempt = 0; attempt < 2; attempt++) {
		Result<image::Image> picture = command::develop(raw, tuning, stops);
		PARCAM_TRY(picture);
		proof.picture = std::move(*picture);
		proof.colours = readPatches(proof.picture, chart.placement);

		white = whiteLevels(proof.colours);
		stops = std::clamp(-std::log2(luminance(white)), -kMostStops, kMostStops);
		if (stops > -0.1 && stops < 0.5)
			break;
	}

	const double exposure = 1.0 / std::max(luminance(white), 1e-6);
	const size_t first = raw.format.cfa == Cfa::Mono ? kWhitePatch : 0;
	for (size_t patch = 0; patch < kPatches; patch++) {
		proof.colours[patch] = scaled(proof.colours[patch], exposure);
		if (patch >= first) {
			proof.errors[patch] = ciede2000(toLab(referenceColours()[patch]), toLab(proof.colours[patch]));
			proof.meanError += *proof.errors[patch] / static_cast<double>(kPatches - first);
		}
	}

	proof.cast = ciede2000(toLab({ kMiddleGrey, kMiddleGrey, kMiddleGrey }),
			       toLab(scaled(white, kMiddleGrey * exposure)));
	return proof;
}

Status favourLights(Calibration &calibration, const std::function<Result<yaml::Document>()> &draft)
{
	constexpr std::array kReaches{ 0.0, 10.0, 20.0, 30.0, 45.0, 60.0 };
	constexpr double kFaintCast = 2.0;
	constexpr double kNoCast = 1.0;
	constexpr double kWorthwhile = 0.5;

	for (const std::vector<const Chart *> &charts : byLight(calibration.charts)) {
		const double kelvin = meanKelvin(charts);
		std::vector<double> casts;
		double chosen = 0.0;
		double left = HUGE_VAL;

		for (size_t i = 0; i < kReaches.size() && left > (i > 1 ? kNoCast : kFaintCast); i++) {
			if (kReaches[i] > 0.0)
				calibration.knownLights[kelvin] = kReaches[i];
			const Result<yaml::Document> tuning = draft();
			PARCAM_TRY(tuning);

			double &worst = casts.emplace_back();
			for (const Chart *chart : charts) {
				const Result<Proof> proof = prove(*chart, *tuning);
				PARCAM_TRY(proof);
				worst = std::max(worst, proof->cast);
			}
			if (worst < left - kWorthwhile) {
				left = worst;
				chosen = kReaches[i];
			}
		}

		calibration.knownLights.erase(kelvin);
		if (chosen > 0.0) {
			calibration.knownLights[kelvin] = chosen;
			calibration.warnings.push_back(fmt::format(
				"{}: the rest of the scene misleads white balance, by a CIEDE2000 of {:.1f} on grey. "
				"It now takes light near {:.0f} K for this one; see awb.known_lights.",
				charts[0]->shot->name, casts[0], kelvin));
		}
	}
	return {};
}

} /* namespace parcam::tune */
