/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's protocol */

#include <algorithm>

#include "common/latched_driver.h"
#include "common/register_cache.h"

#include "imx322.h"

namespace parcam::sensor::imx322 {

namespace {

/* For a regulator to ramp. All three supplies must be up, or down, within 200 ms. */
constexpr Duration kSupplyTime = 2ms;
/* INCK must be stable before XCLR rises. This covers XCLR's 500 ns too. */
constexpr Duration kClockSettleTime = 1ms;
/* The datasheet asks for XCLR to be low for 500 ns. */
constexpr Duration kClearTime = 10us;
/* It asks for 100 ns before the first message, but other drivers of this chip wait 0.2 to 10 ms. */
constexpr Duration kWakeUpTime = 1ms;
/* Between the mode's registers and the end of standby, as other drivers of this chip wait. */
constexpr Duration kModeSettleTime = 20ms;
/* Four frames at 15 frames a second. */
constexpr Duration kLongestSubFrameTime = 270ms;
/* On I2C, all the codes with REG_HOLD and SSBRK take as long as this many writes of one register. */
constexpr unsigned int kWritesPerFrame = 9;
/* And a new frame length for a sync generator on the same bus. */
constexpr unsigned int kWritesToRetime = 4;

class Imx322Driver final : public LatchedDriver
{
public:
	Imx322Driver(const Description &description, const Options &options, const bus::Wiring &wiring);

	Status powerUp() override;
	Status powerDown() override;
	std::string identity() const override { return identity_; }
	Status stop() override;
	WriteWindow writeWindow() const override;
	unsigned int pulsesIn(uint32_t sequence) const override;
	void stalledBefore(uint32_t sequence) override;
	Result<bool> breakOff(const Settings &settings) override;

private:
	Status startChip(const Mode &mode, const Settings &first) override;
	Status send(const Settings &codes) override;
	Duration measuredBusTime() const override;

	Status systemClear();
	Status probe();
	Status initialise();
	Status stopLastUser();
	Status enterStandby();
	Status breakShutter();
	void setMode(const ReadoutMode &readout);
	void setCodes(const Settings &codes);
	Status flushTogether();
	Status retime(FrameCode frame);
	bool awaitCommunicationPeriod();

	const Imx322Laws &laws() const { return static_cast<const Imx322Laws &>(*mode_.laws); }
	Duration communicationPeriod() const { return kCommunicationLines * mode_.lineDuration; }
	Duration subFrameFrom(TimePoint frameStart) const;
	TimePoint nextXvs(TimePoint time) const;

	const Description &description_;
	const Options &options_;
	const bool i2c_;
	const BusFields &own_;
	std::unique_ptr<RegisterPort> port_;
	RegisterCache registers_;
	std::string identity_;

	/* Of the sync generator. */
	FrameCode frameLines_;
	unsigned int missedWindows_ = 0;
};

Imx322Driver::Imx322Driver(const Description &description, const Options &options,
			   const bus::Wiring &wiring)
	: LatchedDriver(wiring, { .delays = options.delays,
				  .lead = description.bus() == ControlBus::I2c ? 1U : 0U,
				  .invalidFrames = options.invalidFrames,
				  .writeTime = options.writeTime }),
	  description_(description), options_(options), i2c_(description.bus() == ControlBus::I2c),
	  own_(i2c_ ? kI2cFields : kFourWireFields), port_(description.createPort(wiring)),
	  registers_(port_.get(), time_)
{
}

Status Imx322Driver::powerUp()
{
	PARCAM_TRY(checkWiring(description_, wiring_));
	if (options_.sync == Imx322Laws::Sync::ProgrammableSlave && !wiring_.sync)
		return error(ENODEV, "imx322: options.sync is programmable_slave, but the board has no "
				     "sync generator; set it to slave");

	endStream();
	PARCAM_TRY(wiring_.setPin("xclr", false));

	for (std::string_view supply : { "dvdd", "ovdd", "avdd" }) {
		PARCAM_TRY(wiring_.setPin(supply, true));
		time_.sleepFor(kSupplyTime);
	}

	PARCAM_TRY(wiring_.setPin("xmaster", !options_.master()));
	PARCAM_TRY(port_->open());
	PARCAM_TRY(enableClock(description_, wiring_, description_.properties().masterClock));
	time_.sleepFor(kClockSettleTime);

	PARCAM_TRY(systemClear());
	if (options_.probe)
		PARCAM_TRY(probe());
	PARCAM_TRY(initialise());

	return wiring_.pins.contains("xclr") ? Status() : stopLastUser();
}

Status Imx322Driver::powerDown()
{
	/* Every input must be low before OVDD falls. */
	endStream();
	PARCAM_TRY(wiring_.setPin("xclr", false));
	PARCAM_TRY(wiring_.setPin("xmaster", false));
	if (!options_.master() && wiring_.sync)
		PARCAM_TRY(wiring_.sync->stop());
	PARCAM_TRY(disableClock(wiring_));

	/* On 4-wire, SCK and XCE rest high, and spidev cannot hold its chip select low. */
	if (!i2c_)
		return {};

	for (std::string_view supply : { "avdd", "ovdd", "dvdd" }) {
		PARCAM_TRY(wiring_.setPin(supply, false));
		time_.sleepFor(kSupplyTime);
	}

	return {};
}

Status Imx322Driver::systemClear()
{
	PARCAM_TRY(wiring_.setPin("xclr", false));
	if (!options_.master() && wiring_.sync)
		PARCAM_TRY(wiring_.sync->stop());
	time_.sleepFor(kClearTime);

	PARCAM_TRY(wiring_.setPin("xclr", true));
	time_.sleepFor(kWakeUpTime);

	registers_.clear();
	return {};
}

Status Imx322Driver::probe()
{
	for (const auto &[field, value] : kSignature) {
		const Result<uint32_t> found = port_->readField(field);
		if (!found)
			return error(found.error().code,
				     "imx322 does not answer: {}; check its supplies, INCK and XCLR",
				     found.error().message);
		if (*found != value)
			return error(ENODEV,
				     "imx322: register {:04X}h reads {:02X}h instead of {:02X}h; check the "
				     "sensor and its wiring, or set options.probe to false if it cannot be read",
				     field.address, *found, value);
	}

	const Result<uint32_t> variant = port_->readField(kImx323.field);
	PARCAM_TRY(variant);
	if (*variant == kImx323.value)
		identity_ = "304Fh reads 07h, as on an IMX323, whose gain is digital above 21 dB and not 24";
	return {};
}

Status Imx322Driver::initialise()
{
	/* STANDBY shares TESTEN's register, and keeps its default on I2C. */
	registers_.set(kFourWireFields.standby, kFourWireFields.standbyValue);
	PARCAM_TRY(registers_.write(kTestEn, kTestEnWritable));

	registers_.set(own_.standby, own_.standbyValue);
	if (i2c_)
		registers_.set(kRegHold, 0);
	for (const auto &[field, value] : kFixed)
		registers_.set(field, value);
	return registers_.flush();
}

/* A board without XCLR finds the chip as its last user left it, perhaps in a long exposure. */
Status Imx322Driver::stopLastUser()
{
	PARCAM_TRY(breakShutter());
	time_.sleepFor(kLongestSubFrameTime);
	return {};
}

Status Imx322Driver::breakShutter()
{
	registers_.set(kSvs, 0);
	registers_.set(kSpl, 0);
	PARCAM_TRY(flushTogether());
	return registers_.write(kSsBrk, 1);
}

void Imx322Driver::setMode(const ReadoutMode &readout)
{
	if (i2c_) {
		registers_.set(kAdRes1, readout.bits);
		registers_.set(kAdRes2, readout.bits);
	}

	registers_.set(kAdRes, readout.bits == 12);
	registers_.set(own_.lineLength, readout.hmax);
	registers_.set(own_.verticalFlip, mode_.flips.vertical);
	registers_.set(kFrSel, readout.frSel);
	registers_.set(kWinPv, readout.window.winPv);
	registers_.set(k720pMode, readout.window.is720p);
	registers_.set(k10B1080p, readout.tenBit1080p);
	registers_.set(k12B1080p, readout.twelveBit1080p);
	registers_.set(kPres, readout.pres);
	registers_.set(kDres, readout.dres);

	const bool adjusted = !readout.window.is720p || options_.adjust720p30;
	registers_.set(k10BitA, adjusted ? readout.tenBitA : 0);
	registers_.set(k10BitB, adjusted ? readout.tenBitB : 0);
	registers_.set(k10BitC, adjusted ? readout.tenBitC : 0);

	registers_.set(kBitSel, readout.bits == 10 && options_.rightJustified);
	registers_.set(kDckDly, options_.risingEdge);
	registers_.set(kXhsLng, options_.xhsWidth);
	registers_.set(kXvsLng, options_.xvsWidth);
}

void Imx322Driver::setCodes(const Settings &codes)
{
	const Integration counts = laws().integration(codes);

	/* A slave ignores VMAX, but takes no harm from it. */
	registers_.set(own_.frameLength, counts.vmax);
	registers_.set(own_.shutter, counts.shs1);
	registers_.set(kSvs, counts.svs);
	registers_.set(kSpl, counts.spl);
	registers_.set(kSsBrk, 0);
	registers_.set(kGain, codes.gain.value);
	registers_.set(own_.blackLevel, codes.offset.value);
}

Status Imx322Driver::startChip(const Mode &mode, const Settings &first)
{
	const auto readout = std::ranges::find(kReadouts, mode.name, &ReadoutMode::name);
	if (readout == kReadouts.end())
		return error(EINVAL, "imx322 has no mode '{}'", mode.name);

	/* For I2C the datasheet's text names the fall of XVS as the latch, so writes keep clear of both. */
	const Duration latch = kCommunicationLines * mode.lineDuration;
	const Settings codes = beginStream(mode, first, i2c_ ? Duration() : latch, latch);
	missedWindows_ = 0;

	const TimePoint begin = time_.now();
	PARCAM_TRY(registers_.write(kMode, readout->window.mode));
	setMode(*readout);
	setCodes(codes);
	registers_.set(kXmsta, !options_.master());
	PARCAM_TRY(recorded(registers_.flush(), begin, { .settings = codes }));

	time_.sleepFor(kModeSettleTime);
	PARCAM_TRY(registers_.write(own_.standby, !own_.standbyValue));

	/* A master's first XVS follows at once. */
	TimePoint firstXvs = time_.now();
	if (!options_.master()) {
		/* An XVS that runs by itself counts only if it falls after standby has ended. */
		time_.sleepFor(latch);
		PARCAM_TRY(recorded({}, begin, { .settings = codes }));
		time_.sleepFor(mode.lineDuration);

		frameLines_ = {};
		PARCAM_TRY(retime(codes.frame));
		firstXvs = time_.now() + (wiring_.sync ? Duration() : laws().frameDuration(codes.frame));
	}

	latches_.interrupt({ begin, begin }, firstXvs);
	return {};
}

Status Imx322Driver::stop()
{
	if (!endStream())
		return {};
	if (i2c_ && options_.master())
		return enterStandby();

	/* 4-wire would have to wait for a communication period, and a slave for a long frame's end. */
	PARCAM_TRY(systemClear());
	return initialise();
}

Status Imx322Driver::enterStandby()
{
	/* Standby begins when the frame ends. Without the break, that is after its last sub-frame. */
	PARCAM_TRY(registers_.write(own_.standby, own_.standbyValue));
	const TimePoint xvs = nextXvs(time_.now() + latches_.margin());

	const std::optional<FrameStart> frame = latches_.frameAt(xvs - latches_.margin());
	if (frame && laws().integration(latches_.frameFrom(frame->time)).svs)
		PARCAM_TRY(breakShutter());

	time_.sleepUntil(xvs + latches_.margin());
	return registers_.write(kXmsta, 1);
}

Duration Imx322Driver::subFrameFrom(TimePoint frameStart) const
{
	return laws().integration(latches_.frameFrom(frameStart)).vmax * mode_.lineDuration;
}

unsigned int Imx322Driver::pulsesIn(uint32_t sequence) const
{
	const Interval known = latches_.startOf(sequence, LatchHistory::Basis::Forecast);
	const TimePoint start = known.begin + (known.end - known.begin) / 2;
	if (!laws().integration(latches_.frameFrom(start)).svs)
		return 1;

	/* Fewer than SVS + 1 if the exposure has been broken off. */
	return std::lround((latches_.startAfter(start) - start) / subFrameFrom(start));
}

/* The first XVS after a time, be it of a frame that is read out or of a blank sub-frame. */
TimePoint Imx322Driver::nextXvs(TimePoint time) const
{
	const std::optional<FrameStart> frame = latches_.frameAt(time);
	if (!frame)
		return latches_.nextStart();

	const Duration subFrame = subFrameFrom(frame->time);
	return frame->time + (std::floor((time - frame->time) / subFrame) + 1) * subFrame;
}

Duration Imx322Driver::measuredBusTime() const
{
	const bool retimes = options_.sync == Imx322Laws::Sync::ProgrammableSlave;
	return i2c_ ? (kWritesPerFrame + (retimes ? kWritesToRetime : 0)) * registers_.timePerWrite() : Duration();
}

/* 4-wire has no acknowledgement, so the codes that were sent without INCK may be lost. */
void Imx322Driver::stalledBefore(uint32_t sequence)
{
	LatchedDriver::stalledBefore(sequence);
	if (i2c_)
		return;

	latches_.spoilUpTo(time_.now());
	for (const Field &field : { own_.frameLength, own_.shutter, kSvs, kSpl, kSsBrk, kGain, own_.blackLevel })
		registers_.forget(field);
}

WriteWindow Imx322Driver::writeWindow() const
{
	const FrameStart *xvs = latches_.lastStart();
	if (i2c_ || !xvs)
		return LatchedDriver::writeWindow();

	const TimePoint opens = xvs->time + xvs->uncertainty;
	const TimePoint closes = xvs->time - xvs->uncertainty + communicationPeriod() - options_.writeTime;
	return { opens, std::max(opens, closes) };
}

/* Returns whether to write now. If not, the next frame's write makes up for this one. */
bool Imx322Driver::awaitCommunicationPeriod()
{
	const WriteWindow window = writeWindow();
	if (window.opens < window.closes && time_.now() <= window.closes + protocol_.jitter()) {
		missedWindows_ = 0;
		time_.sleepUntil(window.opens);
		return true;
	}

	if (missedWindows_ < options_.missedWindows) {
		missedWindows_++;
		return false;
	}

	/* This board does not make the window. A write clear of the latch lands a frame later. */
	awaitClearTime();
	return true;
}

Status Imx322Driver::send(const Settings &codes)
{
	setCodes(codes);
	if (!registers_.dirty())
		return {};

	if (i2c_)
		awaitClearTime();
	else if (!awaitCommunicationPeriod())
		return {};

	const TimePoint begin = time_.now();
	Status status = flushTogether();
	if (status && !options_.master())
		status = retime(codes.frame);

	return recorded(std::move(status), begin, { .settings = codes });
}

/* REG_HOLD keeps the chip from latching half of a write that the scheduler interrupts. */
Status Imx322Driver::flushTogether()
{
	if (!i2c_)
		return registers_.flush();

	PARCAM_TRY(registers_.write(kRegHold, 1));
	PARCAM_TRY(registers_.flush());
	return registers_.write(kRegHold, 0);
}

Status Imx322Driver::retime(FrameCode frame)
{
	if (!wiring_.sync || frame == frameLines_)
		return {};

	PARCAM_TRY(wiring_.sync->start({ mode_.externalSync->clocksPerLine, frame.value }));
	frameLines_ = frame;
	return {};
}

Result<bool> Imx322Driver::breakOff(const Settings &settings)
{
	/* With other delays than the datasheet's, nobody can say which frames a break spoils. */
	if (!streaming() || !latches_.lastStart() || protocol_.delays != Delays())
		return false;

	/* The break reads a frame out at the next XVS. It gains nothing if that is due anyway. */
	const FrameStart current = *latches_.lastStart();
	const TimePoint latched = current.time + communicationPeriod() + latches_.margin();
	const TimePoint earliest = std::max(time_.now(), latched) + (i2c_ ? writeTime() : Duration());
	const TimePoint xvs = nextXvs(earliest);
	if (xvs + latches_.margin() >= latches_.nextStart())
		return false;

	/* SVS and SPL must be 0 with the break, so another long exposure waits for one short frame. */
	const Settings next = laws().constrain(settings);
	Settings codes = next;
	if (laws().integration(next).svs) {
		codes.frame = laws().frameRange().min;
		codes = laws().constrain(codes);
	}

	time_.sleepUntil(i2c_ ? latched : xvs + current.uncertainty + 1us);

	const TimePoint begin = time_.now();
	setCodes(codes);
	Status status = breakShutter();

	const TimePoint broken = nextXvs(time_.now() - communicationPeriod());
	latches_.interrupt({ latched, latched }, broken);
	reschedule(next, current.sequence + 2);

	PARCAM_TRY(recorded(std::move(status), begin,
			    { .settings = codes, .spoilsGain = true, .spoilsShutter = codes != next }));

	/*
	 * SSBRK must be 0 again by the XVS after the break's. On 4-wire the next write
	 * sees to that. On I2C it could be too late: some receivers report a frame only at its end.
	 */
	if (i2c_) {
		time_.sleepUntil(broken + laws().frameDuration(laws().frameRange().min) / 4);
		const TimePoint clearing = time_.now();
		PARCAM_TRY(recorded(registers_.write(kSsBrk, 0), clearing,
				    { .settings = codes, .spoilsShutter = codes != next }));
	}

	return true;
}

} /* namespace */

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring)
{
	return std::make_unique<Imx322Driver>(description, options, wiring);
}

} /* namespace parcam::sensor::imx322 */
