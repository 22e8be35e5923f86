/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera whose chip is a model */

#pragma once

#include <memory>

#include "parcam/board/hardware.h"
#include "parcam/sim/simulator.h"

namespace parcam::board {

class SimulatedHardware final : public Hardware
{
public:
	explicit SimulatedHardware(std::unique_ptr<sim::Simulator> simulator)
		: simulator_(std::move(simulator))
	{
	}

	Status open() override { return {}; }
	std::vector<Finding> survey() override { return { { "board", "simulated" } }; }
	void close() override {}

	const bus::Wiring &wiring() override { return simulator_->wiring(); }
	capture::Receiver &receiver() override { return simulator_->receiver(); }
	sim::Simulator *simulator() override { return simulator_.get(); }

private:
	std::unique_ptr<sim::Simulator> simulator_;
};

} /* namespace parcam::board */
