/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sony IMX322: its two serial interfaces and its frame timing */

#include <algorithm>

#include "imx322_frame.h"
#include "imx322_power.h"
#include "sampler.h"

namespace parcam::sim {

namespace imx322 {

namespace {

constexpr bus::I2cAddress kI2cAddress{ 0b0011010 };
constexpr Frequency kInck = megahertz(37.125);
constexpr Frequency kMaxSck = megahertz(13.5);

constexpr uint8_t kFirstChipId = 0x02;
constexpr uint8_t kSecondChipId = 0x03;
constexpr uint8_t kReadFlag = 0x80;

/* The communication period, at whose end the registers marked V latch. */
constexpr unsigned int kLatchLines = 6;
constexpr double kShutterLossLines = 0.3;
constexpr unsigned int kMinBlackLevel = 0x3c;

class Imx322 final : public Chip
{
public:
	Imx322(Host &host, Assumptions &assumptions)
		: Chip(host, readDeviations(assumptions)), layout_(assumptions),
		  invalidFrames_(assumptions.wholeOption("invalid_frames",
							 { .usual = 1, .drawn = { 1, 3 }, .allowed = { 1, 16 } }))
	{
	}

	ArraySpec array() const override { return layout_.arraySpec(); }

	Ports ports() const override
	{
		return { .pins = { { "dvdd", Pin::Dvdd },
				   { "ovdd", Pin::Ovdd },
				   { "avdd", Pin::Avdd },
				   { "xclr", Pin::Xclr },
				   { "xmaster", Pin::Xmaster } },
			 .i2c = true,
			 .spi = true,
			 .sync = true };
	}

	void brownOut() override;
	bool i2cStart(bus::I2cAddress address, bool read) override;
	void i2cWrite(uint8_t byte) override;
	uint8_t i2cRead() override { return registers_.read(index_++); }
	bool serialOut() const override { return sdo_; }
	void frameSync(const bus::SyncGenerator::Timing &timing) override;

private:
	enum class Phase : uint8_t {
		Stopped,
		/* Until a master's first XVS. */
		Starting,
		Communication,
		/* From the latch to the next XVS. */
		Readout,
	};

	/* An I2C message, or all that XCE is low for. */
	struct Transfer {
		bool accepted = false;
		unsigned int bytes = 0;
		unsigned int bits = 0;
		uint8_t shifter = 0;
		bool reading = false;
		bool awaitsLatch = false;
		bool straddles = false;
	};

	void edge(Pin pin) override;
	void clockChanged() override;
	void alarm() override;

	void select();
	void serialEdge(Pin pin);
	void fourWireByte(uint8_t byte);
	void write(uint8_t value);

	bool master() const { return !high(Pin::Xmaster); }
	bool operating() const;
	Duration linePeriod() const { return clock().period() * settings_.lineLength; }
	void startIfMaster();
	void halt();
	void loadSettings();
	void beginPeriod();
	std::shared_ptr<OutputFrame> makeFrame() const;
	void beginFrame();
	void endCommunication();
	void latch();
	bool checkTiming() const;

	const PixelLayout layout_;
	/* After standby. */
	const unsigned int invalidFrames_;

	Power power_{ *this };
	Registers registers_{ *this };
	Sampler sampler_{ *this };
	Transfer transfer_;
	Address index_ = 0;
	bool sdo_ = false;

	Phase phase_ = Phase::Stopped;
	bus::SyncGenerator::Timing slaveTiming_;
	LatchedValues settings_;
	bool modeIsRight_ = false;
	TimePoint xvs_{};
	/* Null in the blank periods of a long exposure. */
	std::shared_ptr<OutputFrame> frame_;
	/* Of the next frame: the periods before it, and its exposure unless it is spoilt. */
	unsigned int blankPeriods_ = 0;
	std::optional<Duration> nextExposure_;
	unsigned int framesLatched_ = 0;
	bool breakSeen_ = false;
	std::vector<uint8_t> valuesAtXvs_;
};

bool Imx322::i2cStart(bus::I2cAddress address, [[maybe_unused]] bool read)
{
	transfer_ = {};
	return address == kI2cAddress && power_.checkTraffic() && registers_.claim(Interface::I2c);
}

void Imx322::i2cWrite(uint8_t byte)
{
	if (transfer_.bytes++ < sizeof(index_)) {
		index_ = index_ << 8 | byte;
		return;
	}

	if (std::exchange(transfer_.straddles, false))
		violation("an I2C write straddles the latch, 6H after XVS, without REG_HOLD");

	write(byte);
	index_++;
}

void Imx322::select()
{
	if (high(Pin::Xce)) {
		if (transfer_.accepted && transfer_.bits)
			violation("XCE rose in the middle of a byte");
		transfer_ = {};
		return;
	}

	transfer_ = { .accepted = power_.checkTraffic() && registers_.claim(Interface::FourWire) };
	if (!high(Pin::Sclk))
		violation("SCK must be high when XCE falls: the SPI mode is 3");
}

void Imx322::serialEdge(Pin pin)
{
	if (!transfer_.accepted)
		return;

	/* SDO gives a register's value from before the write. */
	if (pin == Pin::Sclk && !high(pin))
		sdo_ = transfer_.bytes >= 2 && (registers_.read(index_) >> transfer_.bits) & 1;

	if (const std::optional<bool> bit = sampler_.edge(pin, kMaxSck)) {
		transfer_.shifter = transfer_.shifter >> 1 | *bit << 7;
		transfer_.bits = (transfer_.bits + 1) % 8;
		if (!transfer_.bits)
			fourWireByte(transfer_.shifter);
	}
}

void Imx322::fourWireByte(uint8_t byte)
{
	const unsigned int position = transfer_.bytes++;

	if (position == 0) {
		const uint8_t id = byte & ~kReadFlag;
		transfer_.reading = byte & kReadFlag;
		transfer_.accepted = id == kFirstChipId || id == kSecondChipId;
		index_ = kStandby + (id == kSecondChipId ? 1 << 8 : 0);
		if (!transfer_.accepted)
			violation("unknown chip ID {:02X}h: 4-wire bytes go LSB first, in SPI mode 3", byte);
		return;
	}

	if (position > 1 && !transfer_.reading) {
		/* Standby may be asked for at any time: it waits for the end of the frame. */
		if (phase_ == Phase::Readout && operating() && index_ != kStandby)
			violation("4-wire write to {:04X}h outside the 6H after XVS", index_);
		write(byte);
	}

	const uint8_t low = position == 1 ? byte : index_ + 1;
	index_ = (index_ >> 8) << 8 | low;
}

void Imx322::write(uint8_t value)
{
	transfer_.awaitsLatch |= registers_.write(index_, value);

	if (frame_)
		frame_->setBlackLevel(registers_.blackLevel(), now());
	startIfMaster();
}

void Imx322::edge(Pin pin)
{
	if (pin == Pin::Xce) {
		power_.selected();
		select();
	} else if (pin == Pin::Sclk || pin == Pin::Sdi) {
		serialEdge(pin);
	} else {
		if (pin == Pin::Xmaster && phase_ != Phase::Stopped && operating())
			violation("XMASTER changed outside standby");

		power_.edge(pin);
		if (!power_.up())
			registers_.reset();
		halt();
		startIfMaster();
	}
}

void Imx322::brownOut()
{
	registers_.reset();
	halt();
}

void Imx322::clockChanged()
{
	power_.clockChanged();
	if (clocked())
		expectClock("INCK", kInck);

	halt();
	startIfMaster();
}

bool Imx322::operating() const
{
	return power_.up() && clocked() && !registers_.standby();
}

void Imx322::halt()
{
	cutFrame();
	delayedResponse().restart();
	frame_.reset();
	setAlarm(kNever);
	phase_ = Phase::Stopped;
	blankPeriods_ = 0;
	nextExposure_.reset();
	framesLatched_ = 0;
	breakSeen_ = false;
}

void Imx322::loadSettings()
{
	registers_.latch();
	settings_ = registers_.settings();

	if (!master()) {
		settings_.lineLength = slaveTiming_.clocksPerLine;
		settings_.frameLength = slaveTiming_.linesPerFrame;
	}

	/* Time must pass even with lengths that make no sense. */
	settings_.lineLength = std::max(settings_.lineLength, 100U);
	settings_.frameLength = std::max(settings_.frameLength, kLatchLines + 1);
}

void Imx322::startIfMaster()
{
	if (phase_ != Phase::Stopped || !master() || !operating() || !registers_.masterStarted())
		return;

	loadSettings();
	phase_ = Phase::Starting;
	setAlarm(after(now(), linePeriod()));
}

void Imx322::frameSync(const bus::SyncGenerator::Timing &timing)
{
	slaveTiming_ = timing;

	if (master()) {
		if (phase_ != Phase::Stopped)
			violation("the board drives XVS and XHS, which are outputs in master mode");
	} else if (operating()) {
		if (phase_ == Phase::Stopped)
			loadSettings();
		beginPeriod();
	} else {
		halt();
	}
}

void Imx322::alarm()
{
	if (phase_ == Phase::Communication)
		endCommunication();
	else if (operating() && registers_.masterStarted())
		beginPeriod();
	else
		halt();
}

void Imx322::beginPeriod()
{
	xvs_ = now();
	phase_ = Phase::Communication;
	setAlarm(after(xvs_, linePeriod() * kLatchLines));

	frame_.reset();
	if (!blankPeriods_ || registers_.shutterBreak()) {
		beginFrame();
		return;
	}

	const std::shared_ptr<OutputFrame> subFrame = makeFrame();
	subFrame->blank = true;
	startFrame(subFrame);
}

std::shared_ptr<OutputFrame> Imx322::makeFrame() const
{
	auto frame = std::make_shared<OutputFrame>(layout_);
	frame->start = xvs_;
	frame->configure(settings_, clock().period());
	return frame;
}

void Imx322::beginFrame()
{
	valuesAtXvs_ = registers_.awaitingLatch();
	frame_ = makeFrame();
	frame_->setBlackLevel(registers_.blackLevel(), xvs_);
	frame_->readout.valid = nextExposure_ && !blankPeriods_;
	frame_->readout.exposure = nextExposure_.value_or(linePeriod() * settings_.frameLength);
	startFrame(frame_);
}

void Imx322::endCommunication()
{
	const bool broken = registers_.shutterBreak();
	if (std::exchange(breakSeen_, broken) && broken && operating())
		violation("SSBRK must return to 0 by the next communication period");

	if (!frame_ && broken)
		beginFrame();

	if (frame_)
		latch();
	else
		blankPeriods_--;

	phase_ = Phase::Readout;
	if (master())
		setAlarm(after(xvs_, linePeriod() * settings_.frameLength));
}

void Imx322::latch()
{
	const auto shape = [this] {
		return std::tuple(settings_.hd720, settings_.bits, settings_.lineLength, settings_.flipped);
	};
	const auto before = shape();

	/* For I2C the datasheet's text names the fall of XVS as the latch, so either frame may take such a write. */
	if (registers_.i2c() && operating() && !breakSeen_ && registers_.awaitingLatch() != valuesAtXvs_)
		violation("an I2C write ended in the 6H after XVS; end writes before XVS");

	transfer_.straddles = transfer_.awaitsLatch && !registers_.held();
	loadSettings();

	/* On the way to standby, or under REG_HOLD, a new mode may be half written. */
	const bool settled = operating() && (!registers_.held() || !nextExposure_);
	if (settled)
		modeIsRight_ = registers_.checkMode(settings_);
	const bool timingIsRight = !operating() || checkTiming();

	frame_->configure(settings_, clock().period());
	frame_->readout.valid &= modeIsRight_ && shape() == before && frame_->lines >= frame_->neededLines;

	blankPeriods_ = master() ? settings_.svs : 0;
	const unsigned int swept = settings_.spl <= blankPeriods_ ? settings_.spl : 0;
	const double lines = (blankPeriods_ + 1.0 - swept) * settings_.frameLength - settings_.shutter;

	nextExposure_.reset();
	if (timingIsRight && lines >= 1.0)
		nextExposure_ = linePeriod() * (lines - kShutterLossLines);

	delayedResponse().apply(frame_->readout, nextExposure_);
	frame_->readout.valid &= framesLatched_++ >= invalidFrames_;
}

/* False if the next frame is spoilt. */
bool Imx322::checkTiming() const
{
	if (registers_.blackLevel() < kMinBlackLevel)
		violation("BLKLEVEL {:X}h is below 3Ch", registers_.blackLevel());
	if (!master() && settings_.svs)
		violation("SVS is set in slave mode, where XVS sets a long exposure");
	if (settings_.frameLength < settings_.modeLines())
		violation("a frame of {} lines is shorter than the mode's {}", settings_.frameLength,
			  settings_.modeLines());

	const unsigned int maxShutter = settings_.frameLength - (settings_.svs ? 7 : 1);
	if (settings_.shutter > maxShutter)
		violation("shutter {} is past its limit of {} in a frame of {} lines", settings_.shutter,
			  maxShutter, settings_.frameLength);

	return settings_.shutter <= maxShutter;
}

} /* namespace */

} /* namespace imx322 */

std::unique_ptr<Chip> makeImx322(Host &host, const Flaws &, Assumptions &assumptions)
{
	return std::make_unique<imx322::Imx322>(host, assumptions);
}

} /* namespace parcam::sim */
