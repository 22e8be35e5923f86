/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip model on a board with the simulated FPGA, as the buses and the receiver that parcam would find there */

#pragma once

#include <array>

#include "parcam/sensor/description.h"
#include "parcam/sim/simulator.h"

#include "fpga.h"

namespace parcam::hdl {

/*
 * A model draws a frame only when it has ended, so the FPGA runs a frame behind it. What must
 * come in time is foreseen: a frame's start from the model's pulse, and the period of HD and VD
 * from a second FPGA that hears the same bus and runs ahead. The first then has to bear both out.
 */
class LogicRig final : public capture::Receiver, private bus::I2c
{
public:
	struct ReceiverTraits {
		/* The receiver rounds a window up to multiples of this. */
		Size step{ 1, 1 };
		/* From a sensor's frame pulse to the receiver's report of it. */
		Duration lateness{};
	};

	/* The simulator's receiver is 'pins'. The mode gives the sensor's rates. */
	LogicRig(sim::Simulator &simulator, const sensor::Description &sensor, const sensor::Mode &mode,
		 const ReceiverTraits &traits);

	/* The FPGA is on its I2C bus. It has no sync generator, since that is the driver's to add. */
	const bus::Wiring &wiring() const { return wiring_; }
	/* Those of the pins. The chip model has its own. */
	Violations takeViolations();

	/* The latest frame with a picture, as the sensor sent it. */
	const Lines &sent() const { return sent_; }
	/* From that frame's start to the rise of the logic's frame signal. */
	Duration latency() const { return latency_; }
	/* The frames that the sensor has sent, blank ones included. */
	unsigned int pulses() const { return pulses_; }
	const capture::ReceiverFormat &format() const { return format_; }

	Status start(const capture::ReceiverFormat &format) override;
	capture::Storage storage() const override { return storage_; }
	void stop() override { pins_.stop(); }
	Result<capture::Event> wait(TimePoint deadline) override;
	void wake() override { pins_.wake(); }
	void release(unsigned int index) override { held_.at(index) = false; }

private:
	enum class Family : uint8_t {
		Imx322,
		Sharp,
		Agilent,
		Vvl1070,
	};

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override;
	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override;
	Status followPulses();

	std::unique_ptr<Sensor> makeSensor() const;
	Raster everyClock() const;
	Lines linesOf(const capture::RasterBuffer &buffer) const;
	std::optional<ReceivedFrame> pass(const Lines &lines);
	std::optional<capture::RasterBuffer> store(const Lines &lines);

	sim::Simulator &simulator_;
	capture::Receiver &pins_;
	const sensor::Mode mode_;
	const ReceiverTraits traits_;
	Family family_;
	Frequency masterClock_;
	/* Of a sensor that takes its pulses from the logic. */
	std::optional<PulseRules> rules_;
	bus::Wiring wiring_;

	Fpga fpga_;
	Fpga scout_;
	Sensor *sensor_ = nullptr;
	bool pulsing_ = false;
	Violations violations_;

	capture::ReceiverFormat format_;
	capture::Storage storage_;
	std::array<std::vector<uint8_t>, kBufferCount> buffers_;
	std::array<bool, kBufferCount> held_{};

	Lines sent_;
	Duration latency_{};
	unsigned int pulses_ = 0;
};

} /* namespace parcam::hdl */
