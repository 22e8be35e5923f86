/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame-by-frame part of a driver for a chip that latches its settings */

#include "latched_driver.h"

#include <algorithm>

namespace parcam::sensor {

namespace {

/* More than any latency. */
constexpr size_t kWishesKept = 16;

Settings combine(const Settings &shutterFrom, const Settings &gainFrom)
{
	return { shutterFrom.shutter, gainFrom.gain, shutterFrom.frame, gainFrom.offset };
}

} /* namespace */

LatchedDriver::LatchedDriver(const bus::Wiring &wiring, const Protocol &protocol)
	: wiring_(wiring), time_(*wiring.time), protocol_(protocol)
{
}

Settings LatchedDriver::beginStream(const Mode &mode, const Settings &first, Duration latchBegin,
				    Duration latchEnd)
{
	mode_ = mode;
	log_ = FrameLog(mode, { latchBegin, latchEnd, protocol_.delays });
	/* So that forecasts have an origin even if the start fails. */
	log_.interrupt({}, time_.now());
	streaming_ = true;
	framesEnded_ = 0;
	runningSince_ = 0;

	const Settings settings = mode.laws->constrain(first);
	reschedule(settings, protocol_.lead);
	return settings;
}

void LatchedDriver::reschedule(const Settings &settings, uint32_t firstOpenLatch)
{
	wishes_ = { { 0, settings } };
	firstOpenLatch_ = firstOpenLatch;
}

const Settings &LatchedDriver::wanted(uint32_t sequence) const
{
	const auto later = std::ranges::upper_bound(wishes_, sequence, {}, &Wish::sequence);
	return (later == wishes_.begin() ? later : std::prev(later))->settings;
}

Status LatchedDriver::frameStarted(const FrameStart &start)
{
	if (!streaming_)
		return error(EINVAL, "a frame started while the sensor is stopped; call start() first");

	log_.started(start);
	firstOpenLatch_ = std::max(firstOpenLatch_, start.sequence + protocol_.lead);
	return {};
}

void LatchedDriver::setDelays(const Delays &delays)
{
	protocol_.delays = delays;
	log_.setDelays(delays);
}

WriteWindow LatchedDriver::writeWindow() const
{
	const FrameStart *start = log_.lastStart();
	if (!start)
		return {};

	const TimePoint opens = start->time + log_.latch().end + log_.margin();

	/* A write may run into the next frame, but must begin in the one that it is made for. */
	const Duration spare = std::min(log_.latch().begin - writeTime(), Duration());
	const TimePoint closes = log_.nextStart() + spare - log_.margin();
	return { opens, std::max(opens, closes) };
}

unsigned int LatchedDriver::latency() const
{
	return protocol_.lead + std::max(protocol_.delays.gain, protocol_.delays.shutter);
}

Status LatchedDriver::write(const Settings &settings)
{
	if (!streaming_ || !log_.lastStart())
		return error(EINVAL, "settings were written outside a frame; call frameStarted() first");

	/* The latency may have shrunk since the wishes before. */
	const uint32_t sequence = lastFrame() + latency();
	while (wishes_.size() > 1 && wishes_.back().sequence >= sequence)
		wishes_.pop_back();

	wishes_.push_back({ sequence, mode_.laws->constrain(settings) });
	if (wishes_.size() > kWishesKept)
		wishes_.pop_front();

	const uint32_t latch = lastFrame() + protocol_.lead;
	if (latch < firstOpenLatch_)
		return {};

	firstOpenLatch_ = latch + 1;
	return send(combine(wanted(latch + protocol_.delays.shutter), wanted(latch + protocol_.delays.gain)));
}

void LatchedDriver::awaitClearTime()
{
	time_.sleepUntil(writeWindow().opens);

	const TimePoint now = time_.now();
	const Interval latch = log_.nextLatch(now);
	if (now + busTime() > latch.begin)
		time_.sleepUntil(latch.end);
}

Status LatchedDriver::logged(Status status, TimePoint begin, FrameLog::Write write)
{
	write.time = { begin, time_.now() };
	write.spoilsGain |= !status;
	write.spoilsShutter |= !status;
	log_.record(write);

	return status;
}

std::optional<Settings> LatchedDriver::expected(uint32_t sequence) const
{
	if (!streaming_ || invalid(sequence))
		return std::nullopt;

	const auto foresee = [&](unsigned int delay, auto source) -> const Settings * {
		if (sequence >= firstOpenLatch_ + delay)
			return &wanted(sequence);

		const FrameLog::Write *write = (log_.*source)(sequence, FrameLog::Basis::Forecast);
		return write ? &write->settings : nullptr;
	};

	const Settings *shutter = foresee(protocol_.delays.shutter, &FrameLog::shutterSource);
	const Settings *gain = foresee(protocol_.delays.gain, &FrameLog::gainSource);
	if (!shutter || !gain)
		return std::nullopt;

	return combine(*shutter, *gain);
}

TimePoint LatchedDriver::nextFrameStart() const
{
	/* A frame may end without its start having been reported. */
	TimePoint next = log_.nextStart();
	if (framesEnded_ > lastFrame())
		next = std::max(next, log_.startOf(framesEnded_, FrameLog::Basis::Forecast).end);

	return next + log_.margin();
}

void LatchedDriver::stalledBefore(uint32_t sequence)
{
	runningSince_ = sequence;
}

Result<std::optional<FrameState>> LatchedDriver::frameEnded(uint32_t sequence, std::span<const uint8_t> header)
{
	if (!streaming_)
		return std::nullopt;

	framesEnded_ = sequence + 1;
	return stateOf(sequence, header);
}

Result<std::optional<FrameState>> LatchedDriver::stateOf(uint32_t sequence,
							 [[maybe_unused]] std::span<const uint8_t> header)
{
	if (invalid(sequence))
		return std::nullopt;

	const FrameLog::Write *shutter = log_.shutterSource(sequence, FrameLog::Basis::Facts);
	const FrameLog::Write *gain = log_.gainSource(sequence, FrameLog::Basis::Facts);
	if (!shutter || !gain)
		return std::nullopt;

	const Settings nominal = combine(shutter->settings, gain->settings);
	Settings actual = nominal;

	/* A frame length sets the period in which it latches, however late the shutter shows. */
	if (const Range<FrameCode> lengths = mode_.laws->frameRange(); lengths.min != lengths.max) {
		const FrameLog::Write *length = log_.source(sequence, std::min(1U, sequence), FrameLog::Basis::Facts);
		if (!length || length->spoilsShutter)
			return std::nullopt;
		actual.frame = length->settings.frame;
	}

	return FrameState{ actual, nominal, settingsByDelay(sequence, actual), log_.periodAcrossRestart(sequence) };
}

SettingsByDelay LatchedDriver::settingsByDelay(uint32_t sequence, const Settings &inForce) const
{
	SettingsByDelay all = SettingsByDelay::always(inForce);

	for (unsigned int delay = 0; delay <= Delays::kMost; delay++) {
		/* The first frames of a stream have nothing older to show than its first settings. */
		const FrameLog::Write *write = log_.source(sequence, std::min(delay, sequence), FrameLog::Basis::Facts);
		if (write && !write->spoilsGain && !write->spoilsShutter)
			all.candidates[delay] = write->settings;
		all.candidates[delay].frame = inForce.frame;
	}

	return all;
}

Status enableClock(const Description &description, const bus::Wiring &wiring, Frequency rate)
{
	return wiring.clock ? wiring.clock->enable({ rate.hertz / description.properties().clockScale }) : Status();
}

Status disableClock(const bus::Wiring &wiring)
{
	return wiring.clock ? wiring.clock->disable() : Status();
}

Status checkWiring(const Description &description, const bus::Wiring &wiring)
{
	const Properties &properties = description.properties();
	const auto missing = [&](std::string_view what) {
		return error(ENODEV, "{} needs {}; add it under control in the board file",
			     properties.name, what);
	};

	if (description.bus() == ControlBus::I2c && !wiring.i2c)
		return missing("an I2C device");
	if (description.bus() == ControlBus::Spi && !wiring.spi)
		return missing("an SPI device");
	if (properties.usesDac && !wiring.dac)
		return missing("a DAC");

	for (const PinInfo &pin : properties.pins) {
		if (pin.required && !wiring.pins.contains(pin.name))
			return missing(fmt::format("the pin '{}'", pin.name));
	}

	return {};
}

} /* namespace parcam::sensor */
