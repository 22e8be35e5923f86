/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames that were taken earlier, described as a sensor with one mode and nothing to set */

#pragma once

#include "parcam/sensor/description.h"

namespace parcam::sensor {

/* What one frame was taken with. The defaults stand in for what a file does not say. */
struct RecordedValues {
	/* As a recording's laws read them. */
	Settings codes() const;

	Duration exposure = 10ms;
	double gain = 1.0;
	Duration frameDuration = 1s / 30.0;
	/* A raw value. */
	double blackLevel = 0.0;
};

struct Recording {
	/* YAML from which fromEntry() makes the same description. */
	std::string entry() const;

	/* One of sensorNames() places the picture in that sensor's array. Any other is ignored. */
	std::string model;
	RawFormat format;
	/* The first frame's. They are all that the controls offer. */
	RecordedValues first;
	/* The raw value at which the samples clip. */
	double whiteLevel = 0.0;
	/* It was taken through the simulator's lens. */
	bool simulated = false;
};

std::unique_ptr<Description> describe(const Recording &recording);

/* Reads a recording's entry, or else a sensor's as describe() does. */
std::unique_ptr<Description> fromEntry(const yaml::Node &entry);

} /* namespace parcam::sensor */
