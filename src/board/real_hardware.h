/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera on Linux devices */

#pragma once

#include <memory>
#include <optional>

#include "parcam/board/hardware.h"
#include "parcam/bus/devices.h"
#include "parcam/capture/bridge/receiver.h"
#include "parcam/capture/fpga/receiver.h"
#include "parcam/capture/fpga/strobe_timer.h"
#include "parcam/capture/fpga/sync_generator.h"
#include "parcam/capture/v4l2.h"
#include "parcam/sensor/description.h"

namespace parcam::board {

/* What a board file says of a real camera's devices. */
struct Devices {
	struct Pin {
		sensor::PinInfo info;
		bus::GpioLine line;
	};

	struct Bridge {
		bridge::Options options;
		bus::I2cAdapter adapter;
		std::optional<bus::GpioLine> reset;
	};

	struct Fpga {
		fpga::Options options;
		bus::I2cAdapter adapter;
		/* None if another camera's logic makes the sensor's pulses. */
		std::optional<fpga::PulseShape> pulses;
	};

	/* Reads control and capture from a camera's entry. Errors go to its document. */
	static Devices read(const yaml::Node &entry, const sensor::Description &sensor);

	sensor::ControlBus bus = sensor::ControlBus::Gpio;
	bus::I2cAdapter i2cAdapter;
	std::string spiDevice;
	std::vector<Pin> pins;
	std::optional<bus::GpioLine> trigger;
	bool strobeOnFpga = false;
	std::string dacDevice;
	unsigned int dacChannel = 0;
	capture::V4l2Options capture;
	std::optional<Bridge> bridge;
	std::optional<Fpga> fpga;
};

class RealHardware final : public Hardware
{
public:
	explicit RealHardware(Devices devices)
		: devices_(std::move(devices))
	{
	}

	Status open() override;
	std::vector<Finding> survey() override;
	std::vector<Finding> diagnose() override;
	void close() override { claims_.reset(); }

	const bus::Wiring &wiring() override { return claims_->wiring; }
	capture::Receiver &receiver() override;
	bus::EdgeInput *triggerInput() override { return claims_->trigger.get(); }
	bus::PulseTimer *strobeTimer() override { return claims_->strobe ? &*claims_->strobe : nullptr; }
	std::optional<dev_t> videoDevice() const override { return capture::findVideoDevice(devices_.capture); }

private:
	struct Claims {
		std::unique_ptr<bus::I2c> i2c;
		std::unique_ptr<bus::Spi> spi;
		std::unique_ptr<bus::Dac> dac;
		std::vector<std::unique_ptr<bus::Pin>> pins;
		std::unique_ptr<bus::EdgeInput> trigger;
		std::unique_ptr<capture::V4l2Receiver> receiver;
		bus::Wiring wiring;

		std::unique_ptr<bus::I2c> bridgeBus;
		std::unique_ptr<bus::Pin> bridgeReset;
		std::unique_ptr<bus::I2c> fpgaBus;
		std::optional<fpga::SyncGenerator> sync;
		std::optional<fpga::StrobeTimer> strobe;
		/* Last, so that they stop their chips while those still have their buses and their power. */
		std::optional<bridge::BridgedReceiver> bridged;
		std::optional<fpga::Receiver> behindFpga;

		/* The one that is nearest to the sensor. */
		capture::Receiver &outermost();
	};

	std::vector<Finding> claim(Claims &claims) const;
	void claimControl(Claims &claims, std::vector<Finding> &findings) const;
	void claimBridge(const Devices::Bridge &bridge, Claims &claims, std::vector<Finding> &findings) const;

	Devices devices_;
	std::unique_ptr<Claims> claims_;
};

} /* namespace parcam::board */
