/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated board: one chip model, its optics, buses and receiver */

#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "parcam/base/result.h"
#include "parcam/base/yaml.h"
#include "parcam/bus/bus.h"
#include "parcam/capture/receiver.h"

namespace parcam::sim {

/*
 * Simulated time moves only in the timebase's sleeps, in bus traffic and in the
 * receiver's wait(), on the caller's thread. At the realtime pace wait() also
 * holds it back to the system's time.
 */
class Simulator
{
public:
	/*
	 * Reads a camera's simulate mapping. Errors, an unreadable scene among them,
	 * go to the node's document, and the result is then null. Cheap: the work
	 * of preparing a scene waits for the first frame.
	 */
	static std::unique_ptr<Simulator> create(std::string_view sensor, const yaml::Node &simulate);

	virtual ~Simulator() = default;

	/* Every bus and pin that the chip has. */
	virtual const bus::Wiring &wiring() = 0;
	virtual capture::Receiver &receiver() = 0;

	/* The datasheet's rules that were broken so far. */
	virtual std::span<const std::string> violations() const = 0;
};

} /* namespace parcam::sim */
