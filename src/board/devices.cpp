/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file's keys for a real camera */

#include <algorithm>

#include "parcam/base/text.h"
#include "parcam/board/board.h"
#include "parcam/board/night_switch.h"
#include "parcam/capture/start_delay.h"

#include "real_hardware.h"

namespace parcam::board {

namespace {

/* The kernel counts a chip's lines in 16 bits. */
constexpr unsigned int kMaxLine = 65535;
constexpr unsigned int kMaxDacChannel = 255;

std::string readPath(const yaml::Node &node)
{
	std::string path = node.path();
	if (node && path.empty())
		node.fail("is empty; expected a device's path");
	return path;
}

/* PATH, or { name: NAME, label: LABEL } */
bus::I2cAdapter readAdapter(const yaml::Node &node)
{
	node.required("the I2C adapter, such as /dev/i2c-1 or { label: i2c_csi_dsi }");
	if (!node.isMapping())
		return { .path = readPath(node) };

	bus::I2cAdapter adapter{ .name = node["name"].text(), .label = node["label"].text() };
	if (adapter.name.empty() && adapter.label.empty())
		node.fail("names no adapter; expected a name as 'i2cdetect -l' lists it, or a device-tree label");
	return adapter;
}

/* NAME, or { chip: PATH, line: NAME or OFFSET, inverted: BOOLEAN } */
bus::GpioLine readLine(const yaml::Node &pin)
{
	bus::GpioLine line;
	const yaml::Node which = pin.isMapping() ? pin["line"].required("a line's name, or its offset on the chip")
						 : pin;

	if (pin.isMapping()) {
		line.chip = readPath(pin["chip"]);
		line.inverted = pin["inverted"].boolean(false);
	}

	const std::string text = which.text();
	if (text.empty())
		which.fail("is empty; expected a line's name, or { chip: /dev/gpiochip0, line: 17 }");
	else if (!parseNumber(text))
		line.name = text;
	else if (line.chip.empty())
		which.fail(
			fmt::format("an offset needs its chip; expected {{ chip: /dev/gpiochip0, line: {} }}", text));
	else
		line.offset = which.integer<unsigned int>(0, kMaxLine, 0);

	return line;
}

bus::GpioLine readOwnLine(const yaml::Node &pin, const std::vector<Devices::Pin> &others)
{
	bus::GpioLine line = readLine(pin);
	for (const Devices::Pin &other : others) {
		if (other.line.chip == line.chip && other.line.name == line.name && other.line.offset == line.offset)
			pin.fail(fmt::format("is the line of '{}' too; each pin needs its own", other.info.name));
	}
	return line;
}

std::vector<Devices::Pin> readPins(const yaml::Node &node, const sensor::Properties &sensor)
{
	std::vector<Devices::Pin> pins;

	for (const sensor::PinInfo &info : sensor.pins) {
		const yaml::Node pin = node[info.name];
		if (info.required)
			pin.required("the GPIO line that drives this pin, which the sensor needs");
		if (pin)
			pins.push_back({ info, readOwnLine(pin, pins) });
	}

	return pins;
}

void readNightPins(const yaml::Node &node, std::vector<Devices::Pin> &pins)
{
	const auto add = [&](std::string_view name, const yaml::Node &pin) {
		if (pin)
			pins.push_back({ { name }, readOwnLine(pin, pins) });
	};

	add(NightSwitch::kFilterPin, node["filter"]);
	add(NightSwitch::kLampPin, node["lamp"]);

	if (const yaml::Node coil = node["coil"]) {
		if (node["filter"])
			coil.fail("a filter has one pin or a coil's two; remove filter or coil");
		add(NightSwitch::kCoilDayPin, coil["day"].required("the line whose pulse brings the filter in"));
		add(NightSwitch::kCoilNightPin, coil["night"].required("the line whose pulse takes the filter out"));
	}
}

void readTimedPins(const yaml::Node &entry, Devices &devices)
{
	if (const yaml::Node strobe = entry["strobe"]; strobe.given()) {
		devices.strobeOnFpga = entry["capture"]["logic"].given() && !strobe["pin"];
		if (!devices.strobeOnFpga) {
			const yaml::Node pin = strobe["pin"].required("the GPIO line that lights the lamp");
			devices.pins.push_back({ { StrobeOptions::kPin }, readOwnLine(pin, devices.pins) });
		}
	}

	const yaml::Node trigger = entry["control"]["pins"]["trigger"];
	if (entry["trigger"].text() == "pin")
		devices.trigger = readOwnLine(trigger.required("the GPIO line whose edge takes a frame"), devices.pins);
	else if (trigger)
		trigger.fail("is used only with 'trigger: pin'; add that to the camera, or remove this key");
}

capture::V4l2Options readCapture(const yaml::Node &node)
{
	capture::V4l2Options options;
	options.media = readPath(node["media"]);
	options.source = node["source"].text();
	options.video = readPath(node["video"]);
	options.busWidth = node["bus_width"].choice<unsigned int>({ { "8", 8 }, { "10", 10 }, { "12", 12 } }, 0);
	options.stampsAtStart = node["timestamps"].choice<bool>({ { "auto", false }, { "start", true } }, false);
	options.startDelay = capture::readStartDelay(node["frame_start_delay"]);
	return options;
}

Devices::Bridge readBridge(const yaml::Node &node, const Devices &sensor)
{
	const bool sharesBus = sensor.bus == sensor::ControlBus::I2c && !node["device"];

	Devices::Bridge chip{ bridge::readOptions(node), sharesBus ? sensor.i2cAdapter : readAdapter(node["device"]),
			      std::nullopt };
	if (const yaml::Node reset = node["reset"])
		chip.reset = readOwnLine(reset, sensor.pins);
	return chip;
}

/* Whether the sensor takes its frame pulses from the board, and software sets their period. */
bool retimesPulses(const sensor::Mode &mode)
{
	return mode.externalSync && mode.laws->frameRange().min != mode.laws->frameRange().max;
}

Devices::Fpga readFpga(const yaml::Node &node, const Devices &others, const sensor::Description &sensor)
{
	Devices::Fpga chip{ fpga::readOptions(node), others.bridge ? others.bridge->adapter : others.i2cAdapter,
			    fpga::pulsesFor(sensor.modes().front()) };
	if (node["device"] || (!others.bridge && others.bus != sensor::ControlBus::I2c))
		chip.adapter = readAdapter(node["device"]);

	if (node["pulses"].choice<bool>({ { "own", false }, { "external", true } }, false)) {
		chip.pulses.reset();
		if (!sensor.modes().front().externalSync)
			node["pulses"].fail("this sensor, with these options, makes its own pulses; remove the key");
		else if (std::ranges::any_of(sensor.modes(), retimesPulses))
			node["pulses"].fail("these options vary the frame length, which takes the camera's own pulses; "
					    "remove the key, or fix the length");
	}
	return chip;
}

/* The bridge sees the logic's signals, and not the sensor's. */
void checkBridgeBehindLogic(const yaml::Node &node, const bridge::Options &options)
{
	for (const auto &[key, pulse] :
	     { std::pair("line_pulse", options.linePulse), std::pair("frame_pulse", options.framePulse) }) {
		if (pulse != bridge::Pulse::Low)
			node[key].fail("capture.logic's signals are low between lines and frames; remove the key");
	}

	if (options.clockEdge != bridge::Edge::Rising)
		node["clock_edge"].fail("capture.logic's signals change as its clock falls; remove the key");
}

} /* namespace */

Devices Devices::read(const yaml::Node &entry, const sensor::Description &sensor)
{
	const yaml::Node control = entry["control"];

	Devices devices;
	devices.bus = sensor.bus();
	if (devices.bus == sensor::ControlBus::I2c)
		devices.i2cAdapter = readAdapter(control["device"]);
	if (devices.bus == sensor::ControlBus::Spi)
		devices.spiDevice = readPath(control["device"].required("the SPI device, such as /dev/spidev0.0"));

	devices.pins = readPins(control["pins"], sensor.properties());
	readNightPins(entry["night"], devices.pins);
	readTimedPins(entry, devices);

	const yaml::Node dac = control["dac"];
	if (sensor.properties().usesDac) {
		devices.dacDevice =
			readPath(dac["device"].required("the IIO DAC, such as /sys/bus/iio/devices/iio:device0"));
		devices.dacChannel = dac["channel"].integer<unsigned int>(0, kMaxDacChannel, 0);
	} else if (dac) {
		dac.fail("this sensor, with these options, uses no DAC; remove the key, or choose a gain that does");
	}

	devices.capture = readCapture(entry["capture"]);

	if (const yaml::Node node = entry["capture"]["bridge"]; node.given()) {
		devices.bridge = readBridge(node, devices);
		devices.capture.startDelay = devices.capture.startDelay.value_or(capture::StartDelay::kThroughBridge);
	}

	if (const yaml::Node node = entry["capture"]["logic"]; node.given()) {
		devices.fpga = readFpga(node, devices, sensor);
		devices.capture.startDelay = devices.capture.startDelay.value_or(fpga::Receiver::kStartDelay);
		if (devices.bridge)
			checkBridgeBehindLogic(entry["capture"]["bridge"], devices.bridge->options);
	} else if (std::ranges::any_of(sensor.modes(), retimesPulses)) {
		const yaml::Node sync = entry["options"]["sync"];
		sync.fail(fmt::format("{} needs parcam's logic to make the pulses; add capture.logic if the board has "
				      "it, or choose another value",
				      sync.text()));
	}

	return devices;
}

} /* namespace parcam::board */
