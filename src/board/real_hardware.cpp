/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera on Linux devices */

#include "real_hardware.h"

#include <algorithm>

#include "overlay.h"

namespace parcam::board {

namespace {

template<typename T>
Finding keep(std::string subject, std::string detail, Result<std::unique_ptr<T>> opened, std::unique_ptr<T> &owner)
{
	if (!opened)
		return { std::move(subject), opened.error() };

	owner = std::move(*opened);
	return { std::move(subject), std::move(detail) };
}

Finding claimI2c(std::string subject, const bus::I2cAdapter &adapter, std::unique_ptr<bus::I2c> &owner)
{
	const Result<std::string> path = bus::findI2c(adapter);
	if (!path)
		return { std::move(subject), path.error() };
	return keep(std::move(subject), *path, bus::openI2c(*path), owner);
}

std::string placeOf(const bus::GpioLine &line)
{
	return line.name.empty() ? fmt::format("line {} of {}", line.offset, line.chip) : line.name;
}

Finding claimPin(std::string subject, const bus::GpioLine &line, bool level, std::unique_ptr<bus::Pin> &owner)
{
	return keep(std::move(subject), placeOf(line), bus::openPin(line, level), owner);
}

bool allGood(const std::vector<Finding> &findings)
{
	return std::ranges::all_of(findings, [](const Finding &finding) { return !!finding.outcome; });
}

} /* namespace */

void RealHardware::claimControl(Claims &claims, std::vector<Finding> &findings) const
{
	if (devices_.bus == sensor::ControlBus::I2c)
		findings.push_back(claimI2c("bus", devices_.i2cAdapter, claims.i2c));
	if (devices_.bus == sensor::ControlBus::Spi)
		findings.push_back(keep("bus", devices_.spiDevice, bus::openSpi(devices_.spiDevice), claims.spi));
	if (!devices_.dacDevice.empty())
		findings.push_back(keep("dac", devices_.dacDevice,
					bus::openDac(devices_.dacDevice, devices_.dacChannel), claims.dac));

	claims.wiring.time = &systemTimebase();
	claims.wiring.i2c = claims.i2c.get();
	claims.wiring.spi = claims.spi.get();
	claims.wiring.dac = claims.dac.get();

	for (const auto &[info, line] : devices_.pins) {
		std::unique_ptr<bus::Pin> &pin = claims.pins.emplace_back();
		findings.push_back(claimPin(fmt::format("pin {}", info.name), line, info.initialLevel, pin));
		claims.wiring.pins.emplace(info.name, pin.get());
	}

	if (const std::optional<bus::GpioLine> &line = devices_.trigger)
		findings.push_back(keep("pin trigger", placeOf(*line), bus::openEdgeInput(*line), claims.trigger));
}

void RealHardware::claimBridge(const Devices::Bridge &bridge, Claims &claims, std::vector<Finding> &findings) const
{
	findings.push_back(claimI2c("bridge bus", bridge.adapter, claims.bridgeBus));
	if (bridge.reset)
		findings.push_back(claimPin("bridge reset", *bridge.reset, false, claims.bridgeReset));

	if (const Status agreed = checkOverlay(bridge.options, devices_.capture.source); !agreed)
		findings.push_back({ "overlay", agreed.error() });
}

std::vector<Finding> RealHardware::claim(Claims &claims) const
{
	/* The receiver holds the camera's lock. While another process has that, nothing is touched. */
	Result<std::unique_ptr<capture::V4l2Receiver>> receiver = capture::V4l2Receiver::open(devices_.capture);
	const bool taken = !receiver && receiver.error().code == EBUSY;
	const std::string route = receiver ? (*receiver)->route() : "";

	std::vector<Finding> findings{ keep("capture", route, std::move(receiver), claims.receiver) };
	if (!taken)
		claimControl(claims, findings);
	if (!taken && devices_.bridge)
		claimBridge(*devices_.bridge, claims, findings);
	if (!taken && devices_.fpga)
		findings.push_back(claimI2c("logic bus", devices_.fpga->adapter, claims.fpgaBus));

	/* Last, so that the chip wakes with its reset and straps in place. */
	if (allGood(findings)) {
		if (const Status powered = claims.receiver->holdPower(); !powered)
			findings.push_back({ "power", powered.error() });
	}

	if (allGood(findings) && devices_.bridge) {
		const bridge::Wiring wiring{ &systemTimebase(), claims.bridgeBus.get(), claims.bridgeReset.get() };
		claims.bridged.emplace(*claims.receiver, devices_.bridge->options, wiring);
		findings.push_back({ "bridge", claims.bridged->probe() });
	}

	if (allGood(findings) && devices_.fpga) {
		const fpga::Device device(devices_.fpga->options, systemTimebase(), *claims.fpgaBus);
		if (devices_.fpga->pulses)
			claims.wiring.sync = &claims.sync.emplace(device, *devices_.fpga->pulses);
		claims.behindFpga.emplace(claims.outermost(), device);
		findings.push_back({ "logic", claims.behindFpga->probe() });
		if (devices_.strobeOnFpga && allGood(findings))
			findings.push_back({ "strobe", claims.strobe.emplace(device).probe() });
	}

	return findings;
}

capture::Receiver &RealHardware::Claims::outermost()
{
	if (behindFpga)
		return *behindFpga;
	if (bridged)
		return *bridged;
	return *receiver;
}

capture::Receiver &RealHardware::receiver()
{
	return claims_->outermost();
}

std::vector<Finding> RealHardware::diagnose()
{
	if (!claims_->behindFpga)
		return {};
	return { { "logic sees", claims_->behindFpga->diagnose() } };
}

std::vector<Finding> RealHardware::survey()
{
	close();

	auto claims = std::make_unique<Claims>();
	std::vector<Finding> findings = claim(*claims);
	if (allGood(findings))
		claims_ = std::move(claims);
	return findings;
}

Status RealHardware::open()
{
	if (claims_)
		return {};

	std::optional<Error> failure;
	for (const auto &[subject, outcome] : survey()) {
		if (outcome)
			continue;

		/* A newcomer's board often has several faults. Naming them all saves rounds. */
		failure = failure.value_or(Error{ outcome.error().code, {} });
		failure->message += fmt::format("{}{}: {}", failure->message.empty() ? "" : "\n  ", subject,
						outcome.error().message);
	}

	return failure ? Status(*failure) : Status();
}

} /* namespace parcam::board */
