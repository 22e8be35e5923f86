/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sharp LZ0P3816 and LZ0P3821: what their description and driver share */

#pragma once

#include "parcam/sensor/driver.h"

#include "laws.h"
#include "parts.h"

namespace parcam::sensor::lz0p {

struct Options {
	/* The value of SAD. */
	uint32_t adPhase = 0;
	/* While stopped. */
	PowerSave powerSave = PowerSave::AdAndAgcOff;
	/* How far the driver may lengthen VD, if that is more than a mode's own frame. */
	unsigned int longestFrameLines = 0;
	Delays delays;
	Duration writeTime{};
	/* By mode: how much later than the chip the receiver gets HD. */
	std::map<std::string, unsigned int> delayClocks;
};

std::unique_ptr<Description> describe3816(const yaml::Node &camera);
std::unique_ptr<Description> describe3821(const yaml::Node &camera);

std::unique_ptr<Driver> createDriver(const Description &description, const Part &part,
				     const Options &options, const bus::Wiring &wiring);

void checkAssumptions(Instruments &instruments, const Part &part, const Options &options);

} /* namespace parcam::sensor::lz0p */
