/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chart shot developed with a tuning, and how right its colours are */

#include "proof.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "apps/develop/developer.h"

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

double degreesBetween(const Rgb &first, const Rgb &second)
{
	const auto dot = [](const Rgb &a, const Rgb &b) {
		return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
	};
	const double cosine = dot(first, second) / std::sqrt(dot(first, first) * dot(second, second));
	return std::acos(std::min(cosine, 1.0)) * 180.0 / std::numbers::pi;
}

} /* namespace */

Result<Proof> prove(const Chart &chart, const yaml::Document &tuning, Balance balance)
{
	constexpr double kMostStops = 4.0;

	image::RawImage raw = chart.shot->raw;
	raw.blackLevel = chart.blackLevel;

	const Rgb light = whiteLevels(chart.colours);
	develop::Adjustments adjustments;
	if (balance == Balance::OfChart)
		adjustments.gains = { light[Green] / light[Red], light[Green] / light[Blue] };

	/* AE exposes for the scene, which may clip the chart or leave it dim. */
	Proof proof;
	Rgb white{};
	double &stops = adjustments.exposureValue;
	for (unsigned int attempt = 0; attempt < 2; attempt++) {
		auto rendering = develop::render<image::Image>(raw, tuning, adjustments);
		PARCAM_TRY(rendering);
		proof.picture = std::move(rendering->picture);
		proof.balanceError =
			degreesBetween(light, { 1.0 / rendering->gains.red, 1.0, 1.0 / rendering->gains.blue });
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

	return proof;
}

} /* namespace parcam::tune */
