/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one chip differs from the typical one, and the truth file that records it */

#pragma once

#include <deque>

#include "assumptions.h"
#include "pixel_array.h"

namespace parcam::sim {

/* Another lens, other filters, noise and defects, and a black level of its own. */
ArraySpec randomised(ArraySpec spec, const Flaws &flaws);

/* How a chip deviates from its datasheet, or from what the model assumes. */
struct ChipDeviations {
	/* In frames. At -1, an exposure shows in the frame that latches it. */
	int shutterDelay = 0;
	unsigned int gainDelay = 0;
	/* Each gain is 1 + this times as many decibels. */
	double gainError = 0.0;
};

/* The option is the one for the shutter's delay, which is usually one frame. */
ChipDeviations readDeviations(Assumptions &assumptions, std::string_view option = "shutter_delay");

/* Applies a chip's extra delays and gain error to each frame's readout. */
class DelayedResponse
{
public:
	explicit DelayedResponse(const ChipDeviations &deviations)
		: deviations_(deviations)
	{
	}

	/* Once for each frame, when its settings have latched. The exposure that latched is meant for the next. */
	void apply(Readout &readout, std::optional<Duration> latched = {});
	/* A chip that starts afresh has no older settings to show. */
	void restart();

	const ChipDeviations &deviations() const { return deviations_; }

private:
	ChipDeviations deviations_;
	std::deque<Duration> exposures_;
	std::deque<Readout> conversions_;
};

/* As YAML. The black level is that of the readout, if there is one. */
std::string describeTruth(const PixelArray &array, const ChipDeviations &deviations, double clockError,
			  const std::optional<Readout> &readout);

} /* namespace parcam::sim */
