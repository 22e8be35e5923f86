/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Sharp parts' protocol */

#include <algorithm>

#include "common/latched_driver.h"

#include "lz0p.h"

namespace parcam::sensor::lz0p {

namespace {

/* SCLK must be slower than half of CLK. */
constexpr unsigned int kClocksPerBit = 8;

/* For the oscillator, and for the bias pins' capacitors after STBY. */
constexpr Duration kWakeTime = 10ms;

/* Bit n is Dn. */
class Word
{
public:
	void set(const Field &field, uint32_t value) { bits_ |= field.inWord(value); }
	uint64_t bits() const { return bits_; }

private:
	uint64_t bits_ = 0;
};

class Lz0pDriver final : public LatchedDriver
{
public:
	Lz0pDriver(const Description &description, const Part &part, const Options &options, const bus::Wiring &wiring)
		: LatchedDriver(wiring,
				{ .delays = options.delays, .invalidFrames = 1, .writeTime = options.writeTime }),
		  description_(description), part_(part), options_(options)
	{
	}

	Status powerUp() override;
	Status powerDown() override;
	Status stop() override;
	WriteWindow writeWindow() const override;
	void stalledBefore(uint32_t sequence) override;
	Status sendWord(uint64_t word) override;

private:
	Status startChip(const Mode &mode, const Settings &first) override;
	Status send(const Settings &codes) override;

	Status halt();
	Word compose(const Settings &codes, PowerSave powerSave) const;
	Status shift(uint64_t word);
	Status pulse(std::string_view pin);
	Status load(const Settings &codes);
	Status retime(FrameCode frame);

	Duration bitTime() const { return kClocksPerBit * mode_.pixelRate.period(); }

	const Description &description_;
	const Part &part_;
	const Options &options_;

	const Drive *drive_ = nullptr;
	/* The first settings, while they wait for a frame start. */
	std::optional<Settings> first_;
	/* What the chip holds; none if that is unknown. */
	std::optional<Settings> loaded_;
	/* The same for the sync generator. */
	std::optional<FrameCode> frameLines_;
};

/* There is nothing to probe, and no word is safe until the phase of VD is known. */
Status Lz0pDriver::powerUp()
{
	PARCAM_TRY(checkWiring(description_, wiring_));
	if (options_.longestFrameLines && !wiring_.sync)
		return error(ENODEV,
			     "{}: options.longest_frame_lines needs a VD that parcam can set; add capture.logic, "
			     "or remove the option",
			     part_.name);
	endStream();

	if (description_.bus() == ControlBus::Gpio) {
		PARCAM_TRY(wiring_.setPin("sclk", false));
		PARCAM_TRY(wiring_.setPin("sdi", false));
	}
	PARCAM_TRY(wiring_.setPin("load", false));

	return halt();
}

Status Lz0pDriver::powerDown()
{
	PARCAM_TRY(stop());
	return halt();
}

Status Lz0pDriver::halt()
{
	if (wiring_.sync)
		PARCAM_TRY(wiring_.sync->stop());
	PARCAM_TRY(wiring_.setPin("stby", true));
	return disableClock(wiring_);
}

Status Lz0pDriver::startChip(const Mode &mode, const Settings &first)
{
	const auto drive = std::ranges::find(part_.drives, mode.name, &Drive::name);
	if (drive == part_.drives.end())
		return error(EINVAL, "{} has no mode '{}'", part_.name, mode.name);

	drive_ = &*drive;
	const Duration barred = drive->barredLine * mode.lineDuration;

	/* The generator takes a new length as a frame starts, and the word for it must reach that same frame. */
	const Duration latchBegin = options_.longestFrameLines ? Duration() : barred;
	first_ = beginStream(mode, first, latchBegin, barred + mode.lineDuration);
	loaded_.reset();
	frameLines_ = first_->frame;

	PARCAM_TRY(enableClock(description_, wiring_, { mode.pixelRate.hertz * part_.clockDivisor }));
	PARCAM_TRY(wiring_.setPin("stby", false));
	if (description_.bus() == ControlBus::Spi)
		PARCAM_TRY(wiring_.spi->configure({ .mode = 0, .maxRate = { 1.0 / toSeconds(bitTime()) } }));
	time_.sleepFor(kWakeTime);

	/* Where HD and VD run by themselves, any moment may be in the barred line. */
	const TimePoint awake = time_.now();
	if (!wiring_.sync) {
		latches_.interrupt({ awake, awake }, awake + mode.laws->frameDuration(mode.laws->frameRange().min));
		return {};
	}

	PARCAM_TRY(load(*std::exchange(first_, std::nullopt)));
	PARCAM_TRY(wiring_.sync->start({ mode.externalSync->clocksPerLine, frameLines_->value }));
	latches_.interrupt({ awake, awake }, time_.now());
	return {};
}

Status Lz0pDriver::stop()
{
	if (!endStream())
		return {};

	/* STBY turns off more than any word can. */
	Status status;
	if (loaded_ && options_.powerSave != PowerSave::None && !wiring_.pins.contains("stby")) {
		awaitClearTime();
		status = shift(compose(*loaded_, options_.powerSave).bits());
		time_.sleepUntil(latches_.nextLatch(time_.now()).end);
	}

	PARCAM_TRY(halt());
	return status;
}

WriteWindow Lz0pDriver::writeWindow() const
{
	const FrameStart *start = latches_.lastStart();
	if (!start)
		return {};

	/* Until its first word has latched, the chip may be in the mode with the latest barred line. */
	const unsigned int line = std::ranges::max(part_.drives, {}, &Drive::barredLine).barredLine;
	const TimePoint opens = start->time + (line + 1) * mode_.lineDuration + latches_.margin();
	return { opens, std::max(opens, LatchedDriver::writeWindow().closes) };
}

/* Without its clock the chip takes no word. The next frame's makes up for that. */
void Lz0pDriver::stalledBefore(uint32_t sequence)
{
	LatchedDriver::stalledBefore(sequence);
	latches_.spoilUpTo(std::min(latches_.startOf(sequence, LatchHistory::Basis::Facts).end, time_.now()));
}

/* In every frame, changed or not: a chip that has lost its word cannot say so, and this puts it back. */
Status Lz0pDriver::send(const Settings &codes)
{
	awaitClearTime();
	return load(std::exchange(first_, std::nullopt).value_or(codes));
}

Status Lz0pDriver::load(const Settings &codes)
{
	const TimePoint begin = time_.now();

	loaded_.reset();
	const Status sent = shift(compose(codes, PowerSave::None).bits());
	PARCAM_TRY(recorded(sent ? retime(codes.frame) : sent, begin, { .settings = codes }));
	loaded_ = codes;
	return {};
}

Status Lz0pDriver::retime(FrameCode frame)
{
	if (!wiring_.sync || frameLines_ == frame)
		return {};

	frameLines_.reset();
	PARCAM_TRY(wiring_.sync->start({ mode_.externalSync->clocksPerLine, frame.value }));
	frameLines_ = frame;
	return {};
}

Status Lz0pDriver::sendWord(uint64_t word)
{
	const Field &powerSave = part_.word.powerSave;
	if (const uint64_t both = powerSave.inWord(powerSave.maxValue()); powerSave.width > 1 && (word & both) == both)
		return error(EINVAL, "{} forbids {} = {}; choose a lower value", part_.name, powerSave.name,
			     powerSave.maxValue());
	if (!streaming())
		return error(EINVAL, "a word was sent while the sensor is stopped; call start() first");

	awaitClearTime();
	loaded_.reset();
	PARCAM_TRY(shift(word));

	time_.sleepUntil(latches_.nextLatch(time_.now()).end);
	return {};
}

Word Lz0pDriver::compose(const Settings &codes, PowerSave powerSave) const
{
	const WordLayout &layout = part_.word;
	const auto &laws = static_cast<const Lz0pLaws &>(*mode_.laws);
	const Lz0pLaws::Stages stages = laws.stages(codes.gain);

	Word word;
	word.set(layout.agc, stages.agc);
	word.set(layout.fixedGain, stages.fixed);
	word.set(layout.offset, codes.offset.value);
	word.set(layout.shutter, laws.shutterValue(codes));
	word.set(layout.mirrorH, mode_.flips.horizontal);
	word.set(layout.mirrorV, mode_.flips.vertical);
	word.set(layout.adPhase, options_.adPhase);
	word.set(layout.powerSave, static_cast<uint32_t>(powerSave));
	word.set(layout.monitoring, drive_->monitoring);
	word.set(layout.usb, drive_->usb);
	return word;
}

/* D0 goes first, and SDI is taken as SCLK rises. */
Status Lz0pDriver::shift(uint64_t word)
{
	if (description_.bus() == ControlBus::Spi) {
		PARCAM_TRY(wiring_.spi->shift(word, part_.word.length));
	} else {
		for (unsigned int i = 0; i < part_.word.length; i++) {
			PARCAM_TRY(wiring_.setPin("sdi", (word >> i) & 1));
			PARCAM_TRY(pulse("sclk"));
		}
	}

	return part_.hasLoad ? pulse("load") : Status();
}

Status Lz0pDriver::pulse(std::string_view pin)
{
	time_.sleepFor(bitTime() / 2);
	PARCAM_TRY(wiring_.setPin(pin, true));
	time_.sleepFor(bitTime() / 2);
	return wiring_.setPin(pin, false);
}

} /* namespace */

std::unique_ptr<Driver> createDriver(const Description &description, const Part &part,
				     const Options &options, const bus::Wiring &wiring)
{
	return std::make_unique<Lz0pDriver>(description, part, options, wiring);
}

} /* namespace parcam::sensor::lz0p */
