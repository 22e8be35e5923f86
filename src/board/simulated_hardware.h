/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera whose chip is a model */

#pragma once

#include <memory>

#include "parcam/board/hardware.h"
#include "parcam/capture/bridge/receiver.h"
#include "parcam/sensor/description.h"
#include "parcam/sim/simulator.h"

namespace parcam::board {

class SimulatedHardware final : public Hardware
{
public:
	/* Errors go to the node's document, and leave this unusable. */
	SimulatedHardware(const sensor::Description &sensor, const yaml::Node &simulate);

	Status open() override { return {}; }
	std::vector<Finding> survey() override;
	void close() override {}

	const bus::Wiring &wiring() override { return simulator_->wiring(); }
	capture::Receiver &receiver() override { return bridged_ ? *bridged_ : simulator_->receiver(); }
	bus::EdgeInput *triggerInput() override { return &simulator_->triggerInput(); }
	void setDemand(Demand demand) override { simulator_->setDemand(demand); }
	sim::Simulator *simulator() { return simulator_.get(); }

private:
	std::unique_ptr<sim::Simulator> simulator_;
	std::optional<bridge::BridgedReceiver> bridged_;
};

} /* namespace parcam::board */
