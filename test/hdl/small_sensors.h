/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each kind of sensor at its real pixel rate, with frames so small that the tests can afford many */

#pragma once

#include <functional>

#include "parcam/capture/fpga/device.h"

#include "fpga.h"

namespace parcam::hdl {

/* It differs in each place and frame, moves every data line, and is never all ones. */
inline uint16_t pixel(size_t frame, size_t y, size_t x)
{
	return (frame * 1013 + y * 389 + x * 151 + 1) % 4093;
}

inline Lines picture(size_t frame, Rect area)
{
	Lines lines(area.height, Line(area.width));
	for (size_t y = 0; y < area.height; y++) {
		for (size_t x = 0; x < area.width; x++)
			lines[y][x] = pixel(frame, area.y + y, area.x + x);
	}
	return lines;
}

inline Lines padded(Lines lines, Size window)
{
	lines.resize(window.height);
	for (Line &line : lines)
		line.resize(window.width);
	return lines;
}

struct SmallSensor {
	std::string name;
	capture::ReceiverFormat format{};
	std::function<std::unique_ptr<Sensor>()> make{};
	/* A frame on the sensor's pins, and what the logic should take of it. */
	std::function<Lines(size_t)> sent{};
	std::function<Lines(size_t)> taken{};
	/* For a sensor that makes no pulses. */
	std::optional<fpga::PulseShape> shape{};
	bus::SyncGenerator::Timing timing{};
	/* From one line pulse to the next, and from one frame pulse to the next. */
	Size counts{};
	Duration period{};
};

inline constexpr unsigned int kCodedClocks = 400;
inline constexpr unsigned int kCodedLines = 12;
inline constexpr unsigned int kBlankLines = 3;

/* The latency from XHS varies by line. */
inline size_t savAt(size_t y)
{
	return 16 + y * 67 % 185;
}

/* Seven valid lines of 120 pixels. A sub-frame has none. */
inline Lines codedFrame(size_t frame, bool subFrame = false)
{
	Lines lines;
	for (size_t y = 0; y < kCodedLines; y++) {
		const bool valid = !subFrame && y >= kBlankLines && y < kBlankLines + 7;
		Line &line = lines.emplace_back(savAt(y), 0x0f0);
		line.insert(line.end(), { 0xfff, 0, 0, static_cast<uint16_t>(valid ? 0x800 : 0xab0) });
		for (size_t x = 0; x < 120; x++)
			line.push_back(valid ? pixel(frame, y - kBlankLines, x) : 0x0f0);
		line.insert(line.end(), { 0xfff, 0, 0, static_cast<uint16_t>(valid ? 0x9d0 : 0xb60) });
		line.resize(kCodedClocks, 0x0f0);
	}
	return lines;
}

inline SmallSensor smallImx322(const Imx322Timing &timing = {})
{
	SmallSensor sensor{ timing.dckPerInck ? "Imx322Slave" : "Imx322" };
	capture::ReceiverFormat &format = sensor.format;
	format.raster.framing = Framing::SyncCodes;
	format.raster.bitDepth = 12;
	format.raster.size = { 304, 10 };
	format.raster.gate = { kCodedClocks - 6, kCodedLines - 1 };
	format.raster.payload = { 101, 5 };
	format.raster.pulseLines = 1;
	format.pixelRate = timing.dck;
	format.lineDuration = kCodedClocks * timing.dck.period();
	format.firstRowDelay = kBlankLines * format.lineDuration;

	sensor.make = [timing] { return makeImx322(timing); };
	sensor.sent = [](size_t frame) { return codedFrame(frame); };
	sensor.taken = [](size_t frame) { return picture(frame, { 0, 0, 101, 5 }); };
	if (timing.dckPerInck) {
		sensor.shape.emplace();
		sensor.timing = { kCodedClocks / timing.dckPerInck, kCodedLines };
	}
	sensor.counts = { kCodedClocks, kCodedLines };
	sensor.period = kCodedLines * format.lineDuration;
	return sensor;
}

/* Its window reaches the last clock before HD and the last line before VD. */
inline SmallSensor smallSharp()
{
	SmallSensor sensor{ "Sharp" };
	capture::ReceiverFormat &format = sensor.format;
	format.raster.size = { 121, 7 };
	format.raster.pulseLines = 1;
	format.windowClock = 79;
	format.pixelRate = megahertz(12.27);
	format.lineDuration = 200 * format.pixelRate.period();

	sensor.make = [] { return makeSharp(megahertz(12.27), kLz0p3816Pulses); };
	sensor.sent = [](size_t frame) { return picture(frame, { 0, 0, 200, 8 }); };
	sensor.taken = [](size_t frame) { return picture(frame, { 79, 1, 121, 7 }); };
	sensor.shape = { true, 78, 2 };
	sensor.timing = { 400, 8 };
	sensor.counts = { 200, 8 };
	sensor.period = 8 * format.lineDuration;
	return sensor;
}

inline SmallSensor smallAgilent()
{
	const Frequency clk = megahertz(32);

	SmallSensor sensor{ "Agilent" };
	capture::ReceiverFormat &format = sensor.format;
	format.raster.size = format.raster.payload = { 36, 7 };
	format.pixelRate = { clk.hertz * 2 / 9 };
	format.lineDuration = (158 + 18 * 9) * clk.period();

	sensor.make = [clk, row = format.lineDuration] { return makeAgilent(clk, row); };
	sensor.sent = sensor.taken = [](size_t frame) { return picture(frame, { 0, 0, 36, 7 }); };
	sensor.counts = { 36, 7 };
	sensor.period = 7 * format.lineDuration;
	return sensor;
}

/* At its fastest clock: a header, and two lines of 16 pixels. */
inline SmallSensor smallVvl1070(bool serial = false)
{
	const Duration pixelTime = 9 * megahertz(6.07).period();
	const unsigned int strobes = serial ? 8 : 1;
	const unsigned int samples = 35 * strobes;

	SmallSensor sensor{ serial ? "Vvl1070Serial" : "Vvl1070" };
	capture::ReceiverFormat &format = sensor.format;
	format.raster.framing = serial ? Framing::SerialStream : Framing::Stream;
	format.raster.headerBytes = 3;
	format.raster.payload = { 16, 2 };
	format.raster.size = { 16, (samples + 15) / 16 };
	format.pixelRate = { strobes / toSeconds(pixelTime) };
	format.lineDuration = 178 * pixelTime;

	sensor.make = [=] { return makeVvl1070(pixelTime, serial); };
	sensor.sent = [=](size_t frame) {
		return Lines{ picture(frame, { 0, 0, 3 * strobes, 1 })[0],
			      picture(frame, { 3 * strobes, 0, 16 * strobes, 1 })[0],
			      picture(frame, { 19 * strobes, 0, 16 * strobes, 1 })[0] };
	};
	sensor.taken = [=](size_t frame) {
		Lines lines;
		for (unsigned int first = 0; first < samples; first += 16)
			lines.push_back(picture(frame, { first, 0, std::min(16U, samples - first), 1 })[0]);
		return lines;
	};
	sensor.counts = { samples, 1 };
	sensor.period = 3 * format.lineDuration;
	return sensor;
}

} /* namespace parcam::hdl */
