/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera whose chip is a model */

#include "simulated_hardware.h"

#include <algorithm>

#include "parcam/board/simulation.h"
#include "parcam/sim/module.h"

namespace parcam::board {

namespace {

/* The pulses that suit all of a sensor's modes, if it takes any and they never change. */
std::optional<bus::SyncGenerator::Timing> fixedPulses(const sensor::Description &sensor)
{
	const std::optional<bus::SyncGenerator::Timing> first = sensor.modes().front().externalSync;
	const auto fits = [&](const sensor::Mode &mode) {
		return mode.externalSync == first && mode.laws->frameRange().min == mode.laws->frameRange().max;
	};
	return std::ranges::all_of(sensor.modes(), fits) ? first : std::nullopt;
}

std::unique_ptr<sim::Simulator> createSimulator(std::string_view sensor, const yaml::Node &simulate)
{
	const Result<const sim::Module *> module = loadModule<sim::Module>();
	if (module)
		return (*module)->create(sensor, simulate);

	simulate.fail(module.error().message);
	return nullptr;
}

} /* namespace */

sim::Simulator *simulatorOf(const Camera &camera)
{
	auto *hardware = dynamic_cast<SimulatedHardware *>(camera.hardware.get());
	return hardware ? hardware->simulator() : nullptr;
}

SimulatedHardware::SimulatedHardware(const sensor::Description &sensor, const yaml::Node &simulate)
	: simulator_(createSimulator(sensor.properties().name, simulate))
{
	/* It is the plainest board that would do, so the driver starts as it would on one. */
	if (const auto pulses = fixedPulses(sensor); pulses && simulator_)
		simulator_->fixSync(*pulses);
	else if (const yaml::Node shared = simulate["shared_pulses"]; shared.boolean(false))
		shared.fail("needs a Sharp part or an IMX322 slave, with one mode in options.modes and a fixed frame "
			    "length");

	const std::optional<sim::BridgeWires> wires = simulator_ ? simulator_->bridge() : std::nullopt;
	if (!wires)
		return;

	/* The keys default to what a board file for this sensor would say. */
	const bridge::Pulse pulse = wires->highPulses ? bridge::Pulse::High : bridge::Pulse::Low;
	bridged_.emplace(simulator_->receiver(),
			 bridge::readOptions(simulate["bridge"], { .linePulse = pulse, .framePulse = pulse }),
			 bridge::Wiring{ simulator_->wiring().time, simulator_->wiring().i2c, wires->reset });
}

std::vector<Finding> SimulatedHardware::survey()
{
	std::vector<Finding> findings{ { "board", "simulated" } };
	if (bridged_)
		findings.push_back({ "bridge", bridged_->probe() });
	return findings;
}

} /* namespace parcam::board */
