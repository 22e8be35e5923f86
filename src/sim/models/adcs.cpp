/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Agilent ADCS-1121 and ADCS-2121 */

#include <algorithm>
#include <numeric>

#include "chip.h"

namespace parcam::sim {

namespace {

constexpr bus::I2cAddress kI2cAddress{ 0x55 };
constexpr double kResetClocks = 40.0;
constexpr double kFullWell = 68000.0;
constexpr Duration kMinExposure = 500ns;

enum Register : uint8_t {
	Ident = 0x00,
	StatusFlags = 0x01,
	PCtrl = 0x03,
	ITmg = 0x06,
	AdcCtrl = 0x09,
	FwRow = 0x0a,
	FwCol = 0x0b,
	LwRow = 0x0c,
	LwCol = 0x0d,
	TCtrl = 0x0e,
	/* The first of four. */
	Gain = 0x0f,
	RowExpL = 0x13,
	RowExpH = 0x14,
	SRowExp = 0x15,
	ErrorFlags = 0x16,
	HBlank = 0x19,
	VBlank = 0x1a,
	Config = 0x1b,
	Control = 0x1c,
	RegisterCount,
};

constexpr uint8_t kControlReset = 1 << 0;
constexpr uint8_t kControlSleep = 1 << 1;
constexpr uint8_t kControlRun = 1 << 2;

constexpr uint8_t kErrorExposure = 1 << 0;

constexpr uint8_t kConfigFinishFrame = 1 << 2;
constexpr uint8_t kConfigContinuous = 1 << 3;
constexpr uint8_t kConfigSkipColumns = 1 << 4;
constexpr uint8_t kConfigSkipRows = 1 << 5;

/* PCTRL and ITMG in Table 1. With other values the syncs may be levels. */
constexpr uint8_t kStrobePads = 0x03;
constexpr uint8_t kStrobeTiming = 0x00;

constexpr unsigned int kWindowUnit = 4;
/* Lit pixels on each side of the visible area, as in the datasheet's sample window. */
constexpr unsigned int kBorder = 4;
constexpr unsigned int kMinPsmp = 4;

struct Part {
	Size array;
	Rect visible;
	unsigned int dataLines;
	Frequency maxClock;
	bool hasTristate;
	double aperture;
};

constexpr Part kAdcs1121{ { 384, 304 }, { 24, 8, 352, 288 }, 8, megahertz(32), true, 1.0 };
constexpr Part kAdcs2121{ { 680, 488 }, { 32, 4, 640, 480 }, 10, megahertz(25), false, 1.4 };

/* The array grows to hold a visible area that lies further in. */
Part withOrigin(Part part, Assumptions &assumptions)
{
	Rect &visible = part.visible;
	const int x = visible.x;
	const int y = visible.y;

	visible.x = assumptions.wholeOption(
		"picture_x", { .usual = x, .drawn = { x - 8, x + 8 }, .allowed = { 4, 64 } }, kWindowUnit);
	visible.y = assumptions.wholeOption(
		"picture_y", { .usual = y, .drawn = { 4, 12 }, .allowed = { 4, 64 } }, kWindowUnit);
	part.array = { std::max(part.array.width, visible.x + visible.width + kBorder),
		       std::max(part.array.height, visible.y + visible.height + kBorder) };
	return part;
}

class WindowFrame final : public BusFrame
{
public:
	void draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const override
	{
		const auto codes = array.read(window.y + place(line, step.height), linePeriod * line, readout);

		samples.clear();
		for (unsigned int x = 0; x < window.width / step.width; x++)
			samples.push_back(codes[window.x + place(x, step.width)] << shift);
	}

	unsigned int place(unsigned int i, unsigned int skip) const { return i / group * group * skip + i % group; }

	Rect window;
	Size step;
	/* How many neighbours are read, or skipped, together. */
	unsigned int group = 1;
	unsigned int shift = 0;
	/* Of the period that this frame begins, which exposes the next. */
	Duration period{};
	Duration nextExposure{};
};

class Adcs final : public Chip
{
public:
	Adcs(Host &host, const Part &part, Assumptions &assumptions)
		: Chip(host, readDeviations(assumptions)), part_(withOrigin(part, assumptions)),
		  rowOverhead_(assumptions.wholeOption(
			  "row_overhead", { .usual = 158, .drawn = { 120, 220 }, .allowed = { 0, 10'000 } })),
		  subRowOverhead_(assumptions.wholeOption(
			  "sub_row_overhead", { .usual = 109, .drawn = { 60, 160 }, .allowed = { 0, 10'000 } })),
		  invalidFrames_(assumptions.wholeOption("invalid_frames",
							 { .usual = 0, .drawn = { 0, 2 }, .allowed = { 0, 16 } })),
		  skipGroup_(assumptions["subsampling"].choice<unsigned int>({ { "pairs", 2 }, { "single", 1 } }, 2)),
		  needsStrobes_(assumptions["needs_strobes"].boolean(false))
	{
		if (skipGroup_ == 1)
			assumptions.option("subsampling", "single");
		resetRegisters();
	}

	ArraySpec array() const override;
	Ports ports() const override;
	void brownOut() override;

	bool i2cStart(bus::I2cAddress address, bool read) override;
	void i2cWrite(uint8_t byte) override;
	uint8_t i2cRead() override;

private:
	void edge(Pin pin) override;
	void clockChanged() override;
	void alarm() override;

	void resetRegisters();
	bool checkRegister() const;
	void configure(uint8_t value);
	void control(uint8_t value);
	void halt();

	std::optional<Rect> window() const;
	void setTiming(WindowFrame &frame) const;
	void setConversion(WindowFrame &frame) const;
	std::shared_ptr<WindowFrame> latch() const;

	const Part part_;
	/* In clocks. */
	const unsigned int rowOverhead_;
	const int subRowOverhead_;
	/* After each RUN. */
	const unsigned int invalidFrames_;
	const unsigned int skipGroup_;
	/* Whether the board takes nROW and nFRAME_nSYNC for the datasheet's pulses. */
	const bool needsStrobes_;
	std::array<uint8_t, RegisterCount> registers_{};
	bool wasReset_ = false;
	/* Since when nRST has been low with the clock running. */
	TimePoint resetStart_ = kNever;

	uint8_t index_ = 0;
	unsigned int bytes_ = 0;

	/* The settings that expose the next frame. */
	std::shared_ptr<const WindowFrame> exposing_;
	uint64_t framesSinceRun_ = 0;
	TimePoint readoutEnd_{};
};

ArraySpec Adcs::array() const
{
	const Rect &visible = part_.visible;
	/* 7.4 um pixels, 42% fill, an assumed 40% efficiency, 11000 photons a lux-second on 1 um2. */
	constexpr double kSensitivity = 7.4 * 7.4 * 0.42 * 0.4 * 11000.0;

	return {
		.size = part_.array,
		.lit = { visible.x - kBorder, visible.y - kBorder, visible.width + 2 * kBorder,
			 visible.height + 2 * kBorder },
		.picture = visible,
		.aperture = part_.aperture,
		.cornerLight = 0.8,
		.sensitivity = kSensitivity,
		.fullWell = kFullWell,
		.readNoise = 43.0,
		/* What the chip's own subtraction leaves. */
		.columnNoise = 8.0,
		.darkCurrent = 240.0,
		.darkCompensated = true,
		.hotPixels = static_cast<unsigned int>(visible.size().area() / 25000),
		.leastLeak = 20e3,
		.mostLeak = 400e3,
		.weakPixels = 2,
	};
}

Ports Adcs::ports() const
{
	Ports ports{ .pins = { { "nrst", Pin::Nrst }, { "imode1", Pin::Imode1 } }, .i2c = true };
	if (part_.hasTristate)
		ports.pins.emplace_back("ntristate", Pin::Ntristate);
	return ports;
}

/* The values after reset are not documented. */
void Adcs::resetRegisters()
{
	registers_ = {};
	registers_[AdcCtrl] = 8;
	registers_[TCtrl] = kMinPsmp;
}

void Adcs::halt()
{
	cutFrame();
	setAlarm(kNever);
	readoutEnd_ = {};
}

void Adcs::brownOut()
{
	halt();
	resetRegisters();
}

void Adcs::edge(Pin pin)
{
	if (pin != Pin::Nrst)
		return;

	if (high(pin)) {
		wasReset_ = clocked() && now() - resetStart_ + 1ns >= clock().period() * kResetClocks;
		if (!wasReset_)
			violation("nRST must be low for 40 cycles of a running clock");
		return;
	}

	brownOut();
	resetStart_ = now();
}

void Adcs::clockChanged()
{
	/* Leaves room for a crystal's error. */
	if (clock().hertz > part_.maxClock.hertz * 1.001)
		violation("CLK is {:g} MHz, above the limit of {:g} MHz", clock().hertz / 1e6,
			  part_.maxClock.hertz / 1e6);

	halt();
	resetStart_ = now();
}

bool Adcs::i2cStart(bus::I2cAddress address, bool read)
{
	if (address != kI2cAddress)
		return false;

	if (high(Pin::Imode1)) {
		violation("I2C traffic while IMODE1 selects the UART");
		return false;
	}

	if (!high(Pin::Nrst) || !clocked() || !wasReset_) {
		violation("I2C traffic needs a running clock and a finished hard reset");
		return false;
	}

	if (read && !(index_ & 1))
		violation("a read must follow a register byte with bit 0 set");

	bytes_ = 0;
	return true;
}

bool Adcs::checkRegister() const
{
	if (index_ >> 1 >= RegisterCount)
		violation("access to reserved register {:02X}h", index_ >> 1);
	return index_ >> 1 < RegisterCount;
}

uint8_t Adcs::i2cRead()
{
	return checkRegister() ? registers_[index_ >> 1] : 0;
}

void Adcs::i2cWrite(uint8_t byte)
{
	if (bytes_++ == 0) {
		index_ = byte;
		return;
	}

	if (!checkRegister())
		return;

	const unsigned int address = index_ >> 1;
	if (bytes_ > 2)
		violation("several bytes written to register {:02X}h: the address does not increment", address);

	if (index_ & 1)
		violation("write to register {:02X}h with the read bit set", address);
	else if (address == Ident)
		violation("write to IDENT, which is read-only");
	else if (address == StatusFlags || address == ErrorFlags)
		registers_[address] &= ~byte;
	else if (address == Control)
		control(byte);
	else if (address == Config)
		configure(byte);
	else
		registers_[address] = byte;
}

void Adcs::configure(uint8_t value)
{
	/* No driver that is known to work does this. */
	if ((registers_[Config] & ~value & kConfigContinuous) && now() < readoutEnd_)
		violation("CONFIG's continuous bit was cleared in mid-frame");

	registers_[Config] = value;
}

void Adcs::control(uint8_t value)
{
	if (value && value != kControlReset && value != kControlSleep && value != kControlRun) {
		violation("CONTROL = {:02X}h is none of reset, sleep and run", value);
		return;
	}

	const uint8_t before = registers_[Control];
	const bool finished = value == kControlRun && due() == kNever;
	if (before && value && (before != value || finished)) {
		violation("CONTROL must pass through 0 from {:02X}h to {:02X}h", before, value);
		return;
	}

	if (value == kControlReset)
		resetRegisters();
	registers_[Control] = value;

	if (value == before)
		return;

	/* The drivers that restart the chip all clear this flag first. */
	if (before == kControlRun)
		registers_[ErrorFlags] |= kErrorExposure;

	if (value == kControlRun) {
		if (registers_[ErrorFlags] & kErrorExposure)
			violation("ERROR bit 0 must be cleared between a stop and the next RUN");

		exposing_ = latch();
		framesSinceRun_ = 0;
		delayedResponse().restart();
		if (exposing_)
			setAlarm(after(std::max(now(), readoutEnd_), exposing_->nextExposure));
	} else if (value != kControlReset && (registers_[Config] & kConfigFinishFrame)) {
		setAlarm(kNever);
	} else {
		halt();
	}
}

std::optional<Rect> Adcs::window() const
{
	const unsigned int left = registers_[FwCol] * kWindowUnit;
	const unsigned int top = registers_[FwRow] * kWindowUnit;
	const unsigned int right = (registers_[LwCol] + 1) * kWindowUnit;
	const unsigned int bottom = (registers_[LwRow] + 1) * kWindowUnit;

	if (left < right && top < bottom && right <= part_.array.width && bottom <= part_.array.height)
		return Rect{ left, top, right - left, bottom - top };

	violation("columns {} to {} and rows {} to {} are no window of the {}x{} array", left, right - 1, top,
		  bottom - 1, part_.array.width, part_.array.height);
	return std::nullopt;
}

void Adcs::setTiming(WindowFrame &frame) const
{
	constexpr int kColumnOverhead = 5;

	const unsigned int psmp = registers_[TCtrl] % 32;
	if (psmp < kMinPsmp)
		violation("PSMP {} is below 4", psmp);

	/* Columns are converted in pairs. */
	const int pairs = frame.window.width / frame.step.width / 2;
	const int pairClocks = psmp + (registers_[TCtrl] >> 6) + kColumnOverhead;
	frame.linePeriod = clock().period() * (rowOverhead_ + pairs * pairClocks + registers_[HBlank]);
	frame.lines = frame.neededLines = frame.window.height / frame.step.height;

	/* SROWEXP counts the fours of pairs that pass before the reset: the more, the shorter the exposure. */
	const int subRow = registers_[SRowExp];
	const int lastSubRow = std::max(0, pairs - subRowOverhead_ / pairClocks) / 4;
	if (subRow > lastSubRow)
		violation("SROWEXP {} is past its limit of {} in a row of {} columns", subRow, lastSubRow, 2 * pairs);

	const unsigned int rows = registers_[RowExpH] << 8 | registers_[RowExpL];
	const int extraClocks = std::max(0, (pairs - 4 * subRow) * pairClocks - subRowOverhead_);
	frame.nextExposure = frame.linePeriod * rows + clock().period() * extraClocks;
	frame.period = frame.linePeriod * std::max(frame.lines + registers_[VBlank], rows + 1);

	if (frame.nextExposure < kMinExposure)
		violation("the exposure is below the minimum of 0.5 us");
}

void Adcs::setConversion(WindowFrame &frame) const
{
	unsigned int bits = registers_[AdcCtrl];
	if (bits != 8 && bits != part_.dataLines) {
		violation("ADCCTRL asks for {} bits, which this converter does not have", bits);
		bits = 8;
	}

	Readout &readout = frame.readout;
	frame.shift = part_.dataLines - bits;
	readout.maxCode = (1 << bits) - 1;
	readout.codesPerElectron = readout.maxCode / kFullWell;

	for (size_t i = 0; i < readout.trim.size(); i++) {
		const uint8_t code = registers_[Gain + i];
		readout.trim[i] = (1.0 + 19.0 * (code % 128) / 127.0) * (1 + (code >> 7));
	}

	readout.gain = std::accumulate(readout.trim.begin(), readout.trim.end(), 0.0) / readout.trim.size();
	for (double &trim : readout.trim)
		trim /= readout.gain;
}

/* Null if the chip cannot run like this. */
std::shared_ptr<WindowFrame> Adcs::latch() const
{
	if (part_.hasTristate && !high(Pin::Ntristate)) {
		violation("nTRISTATE must be high to run");
		return nullptr;
	}

	if (needsStrobes_ && (registers_[PCtrl] != kStrobePads || registers_[ITmg] != kStrobeTiming))
		violation("the board needs the datasheet's strobes, which PCTRL {:02X}h and ITMG {:02X}h may not give",
			  registers_[PCtrl], registers_[ITmg]);

	const std::optional<Rect> area = window();
	if (!area)
		return nullptr;

	auto frame = std::make_shared<WindowFrame>();
	frame->window = *area;
	frame->step = { registers_[Config] & kConfigSkipColumns ? 2U : 1U,
			registers_[Config] & kConfigSkipRows ? 2U : 1U };
	frame->group = skipGroup_;
	setTiming(*frame);
	setConversion(*frame);
	return frame;
}

void Adcs::alarm()
{
	if (framesSinceRun_++ && !(registers_[Config] & kConfigContinuous))
		return;

	const std::shared_ptr<WindowFrame> frame = latch();
	if (!frame)
		return;

	frame->start = now();
	frame->readout.exposure = exposing_->nextExposure;
	/* Rows that were reset at one pace and read at another are unevenly exposed. A new window's were not reset. */
	frame->readout.valid = frame->linePeriod == exposing_->linePeriod && frame->lines == exposing_->lines &&
			       frame->window == exposing_->window;
	delayedResponse().apply(frame->readout, frame->nextExposure);
	frame->readout.valid &= framesSinceRun_ > invalidFrames_;

	exposing_ = frame;
	readoutEnd_ = after(now(), frame->linePeriod * frame->lines);
	setAlarm(after(now(), frame->period));
	startFrame(frame);
}

} /* namespace */

std::unique_ptr<Chip> makeAdcs1121(Host &host, const Flaws &, Assumptions &assumptions)
{
	return std::make_unique<Adcs>(host, kAdcs1121, assumptions);
}

std::unique_ptr<Chip> makeAdcs2121(Host &host, const Flaws &, Assumptions &assumptions)
{
	return std::make_unique<Adcs>(host, kAdcs2121, assumptions);
}

} /* namespace parcam::sim */
