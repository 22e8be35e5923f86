/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame-by-frame part of a driver for a chip that latches its settings */

#include "latched_driver.h"

#include <algorithm>

namespace parcam::sensor {

namespace {

using Basis = LatchHistory::Basis;

Settings combine(const Settings &shutterFrom, const Settings &gainFrom)
{
	return { shutterFrom.shutter, gainFrom.gain, shutterFrom.frame, gainFrom.offset, gainFrom.window };
}

} /* namespace */

LatchedDriver::LatchedDriver(const bus::Wiring &wiring, const Protocol &protocol)
	: wiring_(wiring), time_(*wiring.time), protocol_(protocol)
{
}

Status LatchedDriver::start(const Mode &mode, const Settings &first, const FrameClock &clock)
{
	PARCAM_TRY(stop());
	clock_ = &clock;
	return startChip(mode, first);
}

Settings LatchedDriver::beginStream(const Mode &mode, const Settings &first, Duration latchBegin,
				    Duration latchEnd)
{
	mode_ = mode;
	latches_ = LatchHistory(mode, { latchBegin, latchEnd, protocol_.delays }, *clock_);
	/* So that forecasts have an origin even if the start fails. */
	latches_.interrupt({}, time_.now());
	streaming_ = true;
	framesEnded_ = 0;
	runningSince_ = 0;

	const Settings settings = mode.laws->constrain(first);
	reschedule(settings, protocol_.lead);
	return settings;
}

void LatchedDriver::reschedule(const Settings &settings, uint32_t firstOpenLatch)
{
	schedule_.clear();
	schedule_.push({ 0, settings });
	firstOpenLatch_ = firstOpenLatch;
}

const Settings &LatchedDriver::wanted(uint32_t sequence) const
{
	const auto later = std::ranges::upper_bound(schedule_, sequence, {}, &ScheduledSettings::sequence);
	return (later == schedule_.begin() ? later : std::prev(later))->settings;
}

void LatchedDriver::setDelays(const Delays &delays)
{
	protocol_.delays = delays;
	latches_.setDelays(delays);
}

WriteWindow LatchedDriver::writeWindow() const
{
	const FrameStart *start = latches_.lastStart();
	if (!start)
		return {};

	const TimePoint opens = start->time + latches_.latch().end + latches_.margin();

	/* A write may run into the next frame, but must begin in the one that it is made for. */
	const Duration spare = std::min(latches_.latch().begin - writeTime(), Duration());
	const TimePoint closes = latches_.nextStart() + spare - latches_.margin();
	return { opens, std::max(opens, closes) };
}

unsigned int LatchedDriver::latency() const
{
	return protocol_.lead + std::max(protocol_.delays.gain, protocol_.delays.shutter);
}

Status LatchedDriver::write(const Settings &settings)
{
	if (!streaming_ || !latches_.lastStart())
		return error(EINVAL, "settings were written outside a frame; wait for its start");

	/* The latency may have shrunk since the last write. */
	const uint32_t sequence = lastFrame() + latency();
	while (schedule_.size() > 1 && schedule_.back().sequence >= sequence)
		schedule_.popBack();

	schedule_.push({ sequence, mode_.laws->constrain(settings) });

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
	const Interval latch = latches_.nextLatch(now);
	if (now + busTime() > latch.begin)
		time_.sleepUntil(latch.end);
}

Status LatchedDriver::recorded(Status status, TimePoint begin, LatchHistory::Write write)
{
	write.time = { begin, time_.now() };
	write.spoilsGain |= !status;
	write.spoilsShutter |= !status;
	latches_.record(write);

	return status;
}

std::optional<Settings> LatchedDriver::expected(uint32_t sequence) const
{
	if (!streaming_ || invalid(sequence))
		return std::nullopt;

	const auto foresee = [&](unsigned int delay, auto source) -> const Settings * {
		if (sequence >= firstOpenLatch() + delay)
			return &wanted(sequence);

		const LatchHistory::Write *write = (latches_.*source)(sequence, Basis::Forecast);
		return write ? &write->settings : nullptr;
	};

	const Settings *shutter = foresee(protocol_.delays.shutter, &LatchHistory::shutterSource);
	const Settings *gain = foresee(protocol_.delays.gain, &LatchHistory::gainSource);
	if (!shutter || !gain)
		return std::nullopt;

	return combine(*shutter, *gain);
}

TimePoint LatchedDriver::nextFrameStart() const
{
	/* A frame may end without its start having been reported. */
	const TimePoint next = latches_.nextStart();
	return framesEnded_ > lastFrame() ? std::max(next, latches_.startOf(framesEnded_, Basis::Forecast).end) : next;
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

	const LatchHistory::Write *shutter = latches_.shutterSource(sequence, Basis::Facts);
	const LatchHistory::Write *gain = latches_.gainSource(sequence, Basis::Facts);
	if (!shutter || !gain)
		return std::nullopt;

	const Settings nominal = combine(shutter->settings, gain->settings);
	Settings actual = nominal;

	/* A frame length sets the period in which it latches, however late the shutter shows. */
	if (const Range<FrameCode> lengths = mode_.laws->frameRange(); lengths.min != lengths.max) {
		const LatchHistory::Write *length = latches_.source(sequence, std::min(1U, sequence), Basis::Facts);
		if (!length || length->spoilsShutter)
			return std::nullopt;
		actual.frame = length->settings.frame;
	}

	return FrameState{ actual, nominal, settingsByDelay(sequence, actual), latches_.periodAcrossRestart(sequence) };
}

SettingsByDelay LatchedDriver::settingsByDelay(uint32_t sequence, const Settings &inForce) const
{
	SettingsByDelay all = SettingsByDelay::always(inForce);

	for (unsigned int delay = 0; delay <= Delays::kMost; delay++) {
		/* The first frames of a stream have nothing older to show than its first settings. */
		const LatchHistory::Write *write = latches_.source(sequence, std::min(delay, sequence), Basis::Facts);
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
