/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Agilent ADCS-1121 and ADCS-2121: what their description and driver share */

#pragma once

#include "parcam/sensor/driver.h"

#include "laws.h"
#include "registers.h"

namespace parcam::sensor::adcs {

enum class CaptureMode : uint8_t {
	/* Frames follow each other, and a change stops and restarts the chip. */
	Restart,
	/* Changes are written while it runs. */
	Live,
	/* RUN makes one frame. */
	Single,
};

struct Options {
	bus::I2cAddress address{ 0x55 };
	bool readIdent = true;
	CaptureMode capture = CaptureMode::Restart;
	/* A restart has none. */
	Delays delays{ 0, 0 };
	/* After each RUN. */
	unsigned int invalidFrames = 0;
	Duration writeTime{};
	RowTiming timing;
	Presets presets{};
};

std::unique_ptr<Description> describe1121(const yaml::Node &camera);
std::unique_ptr<Description> describe2121(const yaml::Node &camera);

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring);

void checkAssumptions(Instruments &instruments, const Options &options);

} /* namespace parcam::sensor::adcs */
