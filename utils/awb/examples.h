/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scenes whose light is known, as AWB would see them */

#pragma once

#include <string>

#include "ipa/algorithms/awb/illuminant_estimator.h"

namespace parcam::awb {

struct Example {
	enum class Kind : uint8_t {
		/* A raw picture, with its measured light. */
		Measured,
		/* A finished photograph, taken as reflectances and lit anew. */
		Photograph,
		/* Grey, alone or beside strong colours. Collections have few such scenes, and test benches many. */
		Drawn,
	};

	Kind kind;
	/* Those of one run may show the same place, so they are held out together. */
	unsigned int run;
	/* It has the camera's white curve. */
	ipa::IlluminantEstimator finder;
	std::vector<isp::Statistics::Zone> zones;
	ipa::Chroma light;
};

/* From the folder's lights/, and the photographs in its kodak/ if it has one. docs/white-balance.md has the layout. */
Result<std::vector<Example>> loadExamples(const std::string &folder);

} /* namespace parcam::awb */
