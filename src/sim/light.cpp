/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the light changes from frame to frame, and within a frame */

#include "light.h"

#include <algorithm>
#include <numbers>

namespace parcam::sim {

namespace {

/* Geometric, unless one end is dark. */
double glide(double from, double to, double progress)
{
	if (from <= 0.0 || to <= 0.0)
		return std::lerp(from, to, progress);
	return from * std::pow(to / from, progress);
}

} /* namespace */

Light lightAt(std::span<const LightStep> steps, uint32_t sequence)
{
	const auto next = std::ranges::upper_bound(steps, sequence, {}, &LightStep::frame);
	const LightStep &last = *std::prev(next);
	Light light = last.light;

	if (next != steps.end() && next->ramp) {
		const double progress = static_cast<double>(sequence - last.frame) / (next->frame - last.frame);
		light.lux = glide(light.lux, next->light.lux, progress);
		light.temperature = glide(light.temperature, next->light.temperature, progress);
		light.lampLux = glide(light.lampLux, next->light.lampLux, progress);
	}

	return light;
}

double meanFlicker(const Flicker &flicker, Duration end, Duration exposure)
{
	const double omega = 2.0 * std::numbers::pi * flicker.rate.hertz;
	const double halfAngle = omega * toSeconds(exposure) / 2.0;
	if (flicker.depth == 0.0 || halfAngle == 0.0)
		return 1.0;

	const double middle = omega * toSeconds(end) - halfAngle;
	return 1.0 + flicker.depth * std::cos(middle) * std::sin(halfAngle) / halfAngle;
}

} /* namespace parcam::sim */
