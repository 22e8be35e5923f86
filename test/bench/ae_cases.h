/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cases of the exposure benchmark */

#pragma once

#include <string>
#include <vector>

#include "ae_loop.h"

namespace parcam::bench {

struct Response {
	/* Of the light. Zero is a cold start. */
	int stepEv = 0;
	/* Raw levels and the processed picture, over their final values, from the first frame in the new light. */
	std::vector<double> levels;
	std::vector<double> pictures{};
	/* The first frame, counted from 1, from which all are within 5% of the final level. Held frames count. */
	unsigned int settled = 0;
	unsigned int pictureSettled = 0;
	double overshoot = 0.0;
	/* Of the picture, peak to peak. */
	double ripple = 0.0;

	/* Where the light falls, the sensor may wait for one more frame, which digital gain covers. */
	unsigned int allowance() const { return stepEv < 0 ? 1 : 0; }
};

struct FlickerRun {
	bool found = false;
	/* Its amplitude, where the light allows a full period. */
	std::optional<double> banding;
};

/* Further keys for the simulator and the board file's options, in YAML's flow style. */
struct Specimen {
	std::string simulate;
	std::string options;
};

/* The simulator's key for a scene. */
std::string sceneKey(const std::string &scene);
/* Runs the job for each index below the count, on all cores. */
void inParallel(size_t count, const std::function<void(size_t)> &job);

std::vector<Response> stepResponses(Contender contender, std::string_view sensor, const std::string &scene,
				    const Specimen &chip = {});
std::vector<FlickerRun> flickerRuns(std::string_view sensor, const std::string &scene);
/* In steady light, with the scene still and moving. */
unsigned int falseDetections(std::string_view sensor, const std::string &scene);
/* The worst disagreement between a frame's pixels and its metadata. */
double manualError(std::string_view sensor, unsigned int requests, const Specimen &chip = {});

} /* namespace parcam::bench */
