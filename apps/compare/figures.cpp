/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The numbers that are kept of each frame */

#include "figures.h"

#include <libcamera/control_ids.h>

#include "picture_metrics.h"

namespace parcam::compare {

Figures Figures::of(const clip::Frame &frame, const image::Image &previous)
{
	namespace controls = libcamera::controls;
	const libcamera::ControlList &metadata = frame.metadata;

	Figures figures;
	if (const auto microseconds = metadata.get(controls::ExposureTime))
		figures.exposureMs = *microseconds / 1e3;
	figures.analogueGain = metadata.get(controls::AnalogueGain);
	figures.digitalGain = metadata.get(controls::DigitalGain);
	figures.kelvin = metadata.get(controls::ColourTemperature);
	figures.lux = metadata.get(controls::Lux);

	if (const auto gains = metadata.get(controls::ColourGains)) {
		figures.redGain = (*gains)[0];
		figures.blueGain = (*gains)[1];
	}
	if (const auto state = metadata.get(controls::AeState))
		figures.aeSearching = *state == controls::AeStateSearching;

	const PictureMetrics metrics = measure(frame.picture, previous);
	figures.level = metrics.level;
	figures.lumaNoise = metrics.lumaNoise;
	figures.temporalNoise = metrics.temporalNoise;
	if (frame.mode.format.cfa != Cfa::Mono)
		figures.chromaNoise = metrics.chromaNoise;
	return figures;
}

} /* namespace parcam::compare */
