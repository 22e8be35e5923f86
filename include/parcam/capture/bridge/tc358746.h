/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver of the TC358746 and TC358748, from a parallel bus to CSI-2 */

#pragma once

#include <string>

#include "parcam/capture/bridge/plan.h"

namespace parcam::bridge {

enum class Register : uint16_t;

struct Wiring {
	Timebase *time = nullptr;
	bus::I2c *i2c = nullptr;
	/* RESX, if the board does not hold it high. */
	bus::Pin *reset = nullptr;
};

class Tc358746
{
public:
	Tc358746(const Options &options, const Wiring &wiring);

	const Link &link() const { return link_; }
	/* A description for the log and the doctor. */
	std::string toString() const;

	/* Checks the chip's id, and brings its lanes to rest from any state. */
	Status reset();
	/* After reset(). Frames pass from the next one that starts. */
	Status start(const LinePlan &line);
	Status stop();

private:
	Status identify();
	void startPll();
	void setTimings();
	void setLanes(unsigned int count);

	/* After a failure these do nothing, until finish() has reported it. */
	uint32_t read(Register address);
	void write(Register address, uint32_t value);
	void update(Register address, uint32_t mask, uint32_t value);
	Status finish();

	Options options_;
	Wiring wiring_;
	Link link_;
	Status status_;
};

} /* namespace parcam::bridge */
