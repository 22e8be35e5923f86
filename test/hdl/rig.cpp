/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip model on a board with the simulated FPGA, as the buses and the receiver that parcam would find there */

#include "rig.h"

#include <algorithm>
#include <utility>

namespace parcam::hdl {

namespace {

constexpr bus::I2cAddress kFpgaAddress{ 0x2c };
/* More than any of the tests' frames has. */
constexpr unsigned int kMostLines = 4096;

} /* namespace */

LogicRig::LogicRig(sim::Simulator &simulator, const sensor::Description &sensor, const sensor::Mode &mode,
		   const ReceiverTraits &traits)
	: simulator_(simulator), pins_(simulator.receiverHardware()), mode_(mode), traits_(traits),
	  masterClock_(sensor.properties().masterClock), wiring_(simulator.wiring())
{
	const std::string_view name = sensor.properties().name;

	if (name == "imx322") {
		family_ = Family::Imx322;
		rules_ = mode.externalSync ? std::optional(kImx322Pulses) : std::nullopt;
	} else if (name.starts_with("lz0p")) {
		family_ = Family::Sharp;
		rules_ = name == "lz0p3816" ? kLz0p3816Pulses : kLz0p3821Pulses;
		/* The LZ0P3816's CLK is half of its CKI. */
		masterClock_ = { mode.pixelRate.hertz * (name == "lz0p3816" ? 2 : 1) };
	} else {
		family_ = name == "vvl1070" ? Family::Vvl1070 : Family::Agilent;
	}

	wiring_.i2c = this;
	wiring_.sync = nullptr;
}

Violations LogicRig::takeViolations()
{
	for (Fpga *fpga : { &fpga_, &scout_ })
		std::ranges::copy(fpga->takeViolations(), std::back_inserter(violations_));
	return std::exchange(violations_, {});
}

std::unique_ptr<Sensor> LogicRig::makeSensor() const
{
	switch (family_) {
	case Family::Imx322: {
		const unsigned int ratio = std::lround(mode_.pixelRate.hertz / masterClock_.hertz);
		return makeImx322({ .dck = mode_.pixelRate,
				    .xvsLines = mode_.raster.pulseLines,
				    .dckPerInck = rules_ ? ratio : 0 });
	}
	case Family::Sharp:
		return makeSharp(mode_.pixelRate, *rules_);
	case Family::Agilent:
		return makeAgilent(masterClock_, mode_.lineDuration);
	case Family::Vvl1070:
		return makeVvl1070(mode_.lineDuration / 178, mode_.raster.framing == Framing::SerialStream);
	}
	return nullptr;
}

Raster LogicRig::everyClock() const
{
	Raster raster;
	raster.bitDepth = 12;
	raster.size = mode_.raster.size;

	if (family_ == Family::Vvl1070)
		raster.framing = Framing::Stream;
	if (family_ == Family::Imx322 || family_ == Family::Sharp)
		raster.size = { static_cast<unsigned int>(std::lround(mode_.lineDuration / mode_.pixelRate.period())),
				kMostLines };
	return raster;
}

Status LogicRig::write(bus::I2cAddress address, std::span<const uint8_t> bytes)
{
	if (address != kFpgaAddress) {
		bus::I2c *others = simulator_.wiring().i2c;
		return others ? others->write(address, bytes) : error(ENXIO, "nothing answers");
	}

	const TimePoint began = fpga_.now();
	PARCAM_TRY(fpga_.write(address, bytes));
	PARCAM_TRY(scout_.write(address, bytes));
	wiring_.time->sleepFor(fpga_.now() - began);

	return rules_ ? followPulses() : Status();
}

Status LogicRig::read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes)
{
	if (address != kFpgaAddress) {
		bus::I2c *others = simulator_.wiring().i2c;
		return others ? others->read(address, index, bytes) : error(ENXIO, "nothing answers");
	}

	const TimePoint began = fpga_.now();
	PARCAM_TRY(fpga_.read(address, index, bytes));
	wiring_.time->sleepFor(fpga_.now() - began);
	return {};
}

/* The chip model gets what is measured on the pins, and never what was written to the registers. */
Status LogicRig::followPulses()
{
	const std::optional<PulseTiming> timing = scout_.measurePulses(*rules_);
	if (std::exchange(pulsing_, timing.has_value()) != pulsing_)
		sensor_ = fpga_.attach(timing ? makeSensor() : nullptr);

	bus::SyncGenerator &chip = *simulator_.wiring().sync;
	if (!timing)
		return chip.stop();

	const unsigned int ratio = family_ == Family::Sharp ? std::lround(masterClock_.hertz / mode_.pixelRate.hertz)
							    : 1;
	return chip.start({ timing->lineClocks * ratio, timing->frameLines });
}

Status LogicRig::start(const capture::ReceiverFormat &format)
{
	const auto roundUp = [](unsigned int value, unsigned int step) { return (value + step - 1) / step * step; };
	const Raster &raster = format.raster;

	format_ = format;
	storage_ = { { roundUp(raster.size.width, traits_.step.width),
		       roundUp(raster.size.height, traits_.step.height) },
		     raster.bitDepth };
	storage_.stride = storage_.bytesFor(storage_.size.width);
	held_ = {};

	if (!rules_)
		sensor_ = fpga_.attach(makeSensor());

	capture::ReceiverFormat all;
	all.raster = everyClock();
	return pins_.start(all);
}

Result<capture::Event> LogicRig::wait(TimePoint deadline)
{
	for (;;) {
		const Result<capture::Event> event = pins_.wait(deadline);
		if (!event || std::holds_alternative<capture::NoEvent>(*event))
			return event;

		if (const auto *start = std::get_if<FrameStart>(&*event)) {
			if (const std::optional<uint32_t> number = simulator_.frameAt(start->sequence))
				return capture::Event(FrameStart{ *number, start->time + traits_.lateness });
			continue;
		}

		const auto &end = std::get<capture::FrameEnd>(*event);
		Lines lines = linesOf(end.buffer.value());
		pins_.release(end.buffer->index);
		pulses_++;

		const std::optional<ReceivedFrame> frame = pass(lines);
		if (const std::optional<uint32_t> number = simulator_.frameAt(end.sequence)) {
			sent_ = std::move(lines);
			return capture::Event(capture::FrameEnd{ *number, frame ? store(frame->lines) : std::nullopt });
		}

		if (frame || fpga_.receiver().inFrame())
			violations_.push_back("a blank sub-frame has reached the receiver");
	}
}

Lines LogicRig::linesOf(const capture::RasterBuffer &buffer) const
{
	const auto *samples = reinterpret_cast<const uint16_t *>(buffer.data.data());
	const size_t count = buffer.data.size() / sizeof(*samples);

	if (family_ == Family::Vvl1070)
		return layOutVvl1070({ samples, samples + count }, mode_.format.size,
				     mode_.raster.framing == Framing::SerialStream);

	Lines lines;
	for (size_t first = 0, width = buffer.storage.size.width; first + width <= count; first += width)
		lines.emplace_back(samples + first, samples + first + width);
	return lines;
}

std::optional<ReceivedFrame> LogicRig::pass(const Lines &lines)
{
	/* A frame that was broken off has ended after its pulses. */
	if (!sensor_ || lines.empty())
		return std::nullopt;

	std::deque<ReceivedFrame> &frames = fpga_.receiver().frames();
	frames.clear();

	sensor_->send(lines);
	if (!fpga_.play())
		violations_.push_back("the sensor's pulses have stopped in mid-frame");
	else if (rules_ && sensor_->pulses().back().frameLines != lines.size())
		violations_.push_back(fmt::format("the chip model had {} lines, and the pulses {}", lines.size(),
						  sensor_->pulses().back().frameLines));

	fpga_.drain(traits_.step.height * mode_.lineDuration + mode_.lineDuration);
	if (frames.empty())
		return std::nullopt;

	latency_ = Duration((frames.back().start - sensor_->starts().back()) / 1000.0);
	if (const Duration period(frames.back().pixelPeriod / 1000.0);
	    format_.pixelRate.hertz > 0.0 && std::abs(period / format_.pixelRate.period() - 1.0) > 0.001)
		violations_.push_back("the pixel clock is not the one that the receiver was told");
	return std::move(frames.back());
}

std::optional<capture::RasterBuffer> LogicRig::store(const Lines &lines)
{
	const auto free = std::ranges::find(held_, false);
	if (free == held_.end())
		return std::nullopt;

	const Size window = storage_.size;
	if (lines.size() > window.height ||
	    std::ranges::any_of(lines, [&](const Line &line) { return line.size() != window.width; })) {
		violations_.push_back("a frame does not have the window's size");
		return std::nullopt;
	}

	const auto index = static_cast<unsigned int>(free - held_.begin());
	std::vector<uint8_t> &bytes = buffers_[index];
	bytes.clear();

	for (const Line &line : lines) {
		for (const uint16_t pins : line) {
			const unsigned int sample = (pins >> format_.raster.firstDataLine) % (1U << storage_.bitDepth);
			bytes.push_back(sample & 0xff);
			if (storage_.bitDepth > 8)
				bytes.push_back(sample >> 8);
		}
	}

	*free = true;
	return capture::RasterBuffer{ index, bytes, storage_ };
}

} /* namespace parcam::hdl */
