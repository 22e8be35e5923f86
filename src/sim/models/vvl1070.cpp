/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VLSI Vision VVL1070 */

#include <algorithm>

#include "chip.h"

namespace parcam::sim {

namespace {

constexpr unsigned int kSide = 160;
constexpr unsigned int kShortSide = 120;

/* Table 4, and the frame timing that follows it. */
constexpr unsigned int kClocksPerPixel = 9;
constexpr unsigned int kLinePixels = kSide + 18;
constexpr unsigned int kFirstVisibleLine = 2;
constexpr unsigned int kBlackLine = 163;
constexpr unsigned int kFrameLines = 165;

/* The datasheet gives no charge. Saturation is full scale at the least gain, USR = 3 V. */
constexpr double kWellElectrons = 150000.0;
constexpr double kFullScale = kWellElectrons / 1.5;

/* Figure 11 does not say which exposure byte comes first, nor which way round the bits are. */
constexpr std::array<std::string_view, 4> kHeaderOrders{ "fi_rst", "rst_fi", "fi_rst_reversed", "rst_fi_reversed" };
/* The text and the pull resistors have divisor 4 at SEL1 high. Table 3 has it at SEL2 high. */
constexpr std::array<std::string_view, 2> kSelReadings{ "text", "table" };

/* One chip on its board: all that the datasheet leaves open. */
struct Traits {
	explicit Traits(Assumptions &assumptions)
	{
		const size_t order = assumptions.choice("header_order", kHeaderOrders);
		const size_t sel = assumptions.choice("sel_pins", kSelReadings);
		assumptions.option("header_order", kHeaderOrders[order]);
		assumptions.option("sel_pins", kSelReadings[sel]);

		rstFirst = order % 2;
		bitsReversed = order / 2;
		selSwapped = sel;
		black = assumptions.wholeOption("black_level",
						{ .usual = 16, .drawn = { 8, 28 }, .allowed = { 0, 128 } });
		analogueHeader = assumptions["header"].boolean(true);
		if (!analogueHeader)
			assumptions.option("header", false);

		/* Table 11 gives only the limit. The usual chip has just its columns' pattern. */
		patternMillivolts = assumptions["fixed_pattern_mv"].number(0.0, 80.0, 0.0);
	}

	bool rstFirst;
	bool bitsReversed;
	bool selSwapped;
	double black;
	/* Whether a board that converts AVO puts DATA's three bytes in the stream. */
	bool analogueHeader;
	/* The root mean square of the pixels' own offsets. */
	double patternMillivolts;
};

/* The exposure value FI:RST, and the gain count that continues it in analogue mode. */
class Counter
{
public:
	void step(bool up, bool analogue)
	{
		if (up && value_ == kMaxValue)
			gain_ += analogue && gain_ < kMaxGain;
		else if (up)
			stepUp();
		else if (gain_)
			gain_--;
		else
			value_ = std::max(value_ - (value_ >> 4), kMinValue);
	}

	void dropGain() { gain_ = 0; }

	/* On the way down, the clamp acts only on what the counter puts out: else it would stick. */
	uint8_t fi() const { return value_ >> 8; }
	uint8_t rst() const { return fi() > 8 ? kMaxRst : value_ % 256; }
	uint8_t gainCount() const { return gain_; }

	unsigned int pixelPeriods() const { return fi() * kLinePixels + std::clamp(rst(), kMinRst, kMaxRst); }
	double gain() const { return 255.0 / (255 - gain_); }

	/* Whether 54 or 77 pulses lead here from the minimum. */
	bool forbidden() const { return value_ == kAfter54 || value_ == kAfter77; }

private:
	static constexpr uint8_t kMinRst = 16;
	static constexpr uint8_t kMaxRst = 167;
	static constexpr unsigned int kMinValue = kMinRst;
	static constexpr unsigned int kMaxValue = 162 << 8 | kMaxRst;
	static constexpr unsigned int kAfter54 = 0x0104;
	static constexpr unsigned int kAfter77 = 0x0403;
	static constexpr unsigned int kMaxGain = 247;

	void stepUp()
	{
		value_ = std::min(value_ + (value_ >> 4), kMaxValue);
		value_ = fi() << 8 | rst();
	}

	unsigned int value_ = kMaxValue;
	unsigned int gain_ = 0;
};

class StreamFrame final : public BusFrame
{
public:
	explicit StreamFrame(const Traits &traits)
		: traits_(traits)
	{
	}

	void draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const override
	{
		const unsigned int top = kFirstVisibleLine + (kSide - format.height) / 2;
		samples.clear();

		if (line == 0) {
			for (uint8_t byte : header(array))
				put(byte, samples);
		} else if (line == kBlackLine || (line >= top && line < top + format.height)) {
			const unsigned int row = std::min(line - kFirstVisibleLine, kSide);
			const auto codes = array.read(row, linePeriod * line, readout);
			for (uint16_t code : codes.subspan((kSide - format.width) / 2, format.width))
				put(code, samples);
		}
	}

	Size format;
	Counter counter;
	bool analogue = false;
	bool serial = false;
	bool tristate = false;

private:
	std::array<uint8_t, 3> header(const PixelArray &array) const
	{
		/* AVO is at its blank level, below black, while DSYNC clocks the header out on DATA. */
		if (analogue && !traits_.analogueHeader)
			return {};

		/* In the digital modes the gain stage is busy converting. */
		const uint8_t gain = analogue ? counter.gainCount() : array.random(0).below(256);
		std::array<uint8_t, 3> bytes{ counter.fi(), counter.rst(), gain };
		if (traits_.rstFirst)
			std::swap(bytes[0], bytes[1]);

		for (uint8_t &byte : bytes) {
			const std::bitset<8> bits = byte;
			for (size_t i = 0; traits_.bitsReversed && i < bits.size(); i++)
				byte = byte << 1 | bits[i];
		}

		return bytes;
	}

	void put(uint16_t byte, std::vector<uint16_t> &samples) const
	{
		if (tristate)
			byte = 0;

		if (!serial) {
			samples.push_back(byte);
			return;
		}

		for (int bit = 7; bit >= 0; bit--)
			samples.push_back((byte >> bit) & 1);
	}

	const Traits &traits_;
};

class Vvl1070 final : public Chip
{
public:
	Vvl1070(Host &host, Assumptions &assumptions)
		: Chip(host, readDeviations(assumptions, "header_delay")), traits_(assumptions)
	{
		pullUp(Pin::Sel1);
		pullUp(Pin::Synci);
		pullUp(Pin::Rst);
	}

	ArraySpec array() const override;
	Ports ports() const override;
	void brownOut() override;
	void setVoltage(Voltage voltage) override;

private:
	void edge(Pin pin) override;
	void clockChanged() override;
	void alarm() override;

	bool automatic() const { return high(Pin::Mode1); }
	bool analogue() const { return high(Pin::Mode3); }
	unsigned int divisor() const;
	Duration pixelPeriod() const { return clock().period() * (divisor() * kClocksPerPixel); }

	void restart();
	void exposurePulse();
	void meter(const Readout &readout);

	const Traits traits_;
	Counter counter_;
	/* As the last SYNC0 latched it. The rows that are being reset now take their exposure from it. */
	Counter latched_;
	Voltage usr_{ 2.0 };
	TimePoint resetStart_{};
	TimePoint lastPulse_{};
	TimePoint sync0End_{};
	/* That of the frame before, if there was one. */
	std::optional<Duration> lastPixelPeriod_;
};

ArraySpec Vvl1070::array() const
{
	/* 20 uW/cm2 of halogen light, about 12 lux, saturate in the longest exposure of 87 ms. */
	constexpr double kSaturationLuxSeconds = 12.0 * 0.087;
	/* From black to saturation is 1.7 V. */
	constexpr double kElectronsPerMillivolt = kWellElectrons / 1700.0;

	return {
		.size = { kSide, kSide + 1 },
		.lit = { 0, 0, kSide, kSide },
		.picture = { 0, 0, kSide, kSide },
		.aperture = 1.4,
		.cornerLight = 0.8,
		.sensitivity = kWellElectrons / kSaturationLuxSeconds,
		.fullWell = kWellElectrons,
		.readNoise = 3.0 * kElectronsPerMillivolt,
		.columnNoise = 3.0 * kElectronsPerMillivolt,
		.pixelPattern = traits_.patternMillivolts * kElectronsPerMillivolt,
		/* 0.0004 of saturation in 20 ms. */
		.darkCurrent = 0.0004 * kWellElectrons / 0.02,
		.hotPixels = 3,
		.leastLeak = 50e3,
		.mostLeak = 500e3,
		.weakPixels = 1,
	};
}

Ports Vvl1070::ports() const
{
	return {
		.pins = {
			{ "mode1", Pin::Mode1 },
			{ "mode2", Pin::Mode2 },
			{ "mode3", Pin::Mode3 },
			{ "fmt1", Pin::Fmt1 },
			{ "fmt2", Pin::Fmt2 },
			{ "sel1", Pin::Sel1 },
			{ "sel2", Pin::Sel2 },
			{ "rst", Pin::Rst },
			{ "oe", Pin::Oe },
			{ "synci", Pin::Synci },
			{ "eclk", Pin::Eclk },
			{ "eup", Pin::Eup },
		},
		.dac = true,
	};
}

unsigned int Vvl1070::divisor() const
{
	const bool low = high(traits_.selSwapped ? Pin::Sel2 : Pin::Sel1);
	const bool upper = high(traits_.selSwapped ? Pin::Sel1 : Pin::Sel2);
	return 2 << (low + 2 * upper);
}

void Vvl1070::setVoltage(Voltage voltage)
{
	/* Table 6, and room for a converter's last step. */
	constexpr Voltage kLeast{ 0.25 };
	constexpr Voltage kMost{ 3.0 };
	constexpr double kSlack = 0.005;

	usr_ = std::clamp(voltage, kLeast, kMost);
	if (std::abs(usr_.volts - voltage.volts) > kSlack)
		violation("USR is {:g} V, outside 0.25 to 3 V", voltage.volts);
}

/* The counters restart at the line of frame sync pulses, which SYNC0 follows. */
void Vvl1070::restart()
{
	cutFrame();
	delayedResponse().restart();
	lastPixelPeriod_.reset();
	sync0End_ = {};
	setAlarm(clocked() && high(Pin::Rst) ? after(now(), pixelPeriod() * kLinePixels) : kNever);
}

void Vvl1070::brownOut()
{
	counter_ = latched_ = {};
	restart();
}

void Vvl1070::clockChanged()
{
	if (clocked() && (clock() < megahertz(0.26) || clock() > megahertz(48.63)))
		violation("CLKI is {:g} MHz, outside 0.26 to 48.63 MHz", clock().hertz / 1e6);

	restart();
}

void Vvl1070::edge(Pin pin)
{
	if (pin == Pin::Rst) {
		if (!high(pin))
			resetStart_ = now();
		else if (clocked() && now() - resetStart_ < 2.0 * clock().period())
			violation("RST was low for less than two CLKI periods");

		brownOut();
	} else if (pin == Pin::Synci && !high(pin)) {
		restart();
	} else if (pin == Pin::Eclk && high(pin) && high(Pin::Rst)) {
		exposurePulse();
	} else if (pin == Pin::Mode3) {
		counter_.dropGain();
	}
}

void Vvl1070::exposurePulse()
{
	const Duration interval = now() - std::exchange(lastPulse_, now());

	if (automatic())
		violation("ECLK pulsed under automatic exposure");
	else if (!clocked() || interval < clock().period())
		violation("ECLK is faster than CLKI");
	else if (now() < sync0End_)
		violation("ECLK pulsed during SYNC0");
	else
		counter_.step(high(Pin::Eup), analogue());
}

/* One step a frame, while the filtered video lies outside LVL to UVL. */
void Vvl1070::meter(const Readout &readout)
{
	constexpr double kLowerLimit = 0.18;
	constexpr double kUpperLimit = 0.22;

	const double level = host().meanCurrent() * toSeconds(readout.exposure) * readout.gain / kFullScale;
	if (level < kLowerLimit || level > kUpperLimit)
		counter_.step(level < kLowerLimit, analogue());
}

/* SYNC0 rises. */
void Vvl1070::alarm()
{
	const Frequency internal{ clock().hertz / divisor() };
	if (internal < megahertz(0.13) || internal > megahertz(6.07))
		violation("the internal clock is {:g} MHz, outside 0.13 to 6.07 MHz", internal.hertz / 1e6);

	/* The chip's own control may rest there. Either way, it constrains RST and the frame is good. */
	if (counter_.forbidden() && !automatic())
		violation("exposure value {:02X}{:02X}h is one of the forbidden counts, 54 and 77",
			  counter_.fi(), counter_.rst());

	auto frame = std::make_shared<StreamFrame>(traits_);
	frame->start = now();
	frame->linePeriod = pixelPeriod() * kLinePixels;
	frame->lines = frame->neededLines = kBlackLine + 1;
	/* Table 1. */
	frame->format = { high(Pin::Fmt1) == high(Pin::Fmt2) ? kSide : kShortSide,
			  high(Pin::Fmt2) ? kSide : kShortSide };
	frame->counter = counter_;
	frame->analogue = analogue();
	frame->serial = high(Pin::Mode2) && !analogue();
	frame->tristate = high(Pin::Oe);

	Readout &readout = frame->readout;
	readout.valid = lastPixelPeriod_ == pixelPeriod() && !frame->tristate;
	/* "The new value is not effective until the following frame." Gain acts as the pixels are read. */
	readout.exposure = pixelPeriod() * std::exchange(latched_, counter_).pixelPeriods();
	readout.gain = analogue() ? counter_.gain() : 2.0 / usr_.volts;
	readout.black = traits_.black;
	readout.maxCode = UINT8_MAX;
	readout.codesPerElectron = (readout.maxCode - traits_.black) / kFullScale;
	delayedResponse().apply(readout, pixelPeriod() * latched_.pixelPeriods());

	lastPixelPeriod_ = pixelPeriod();
	sync0End_ = after(now(), pixelPeriod());
	setAlarm(after(now(), frame->linePeriod * kFrameLines));
	startFrame(frame);

	if (automatic())
		meter(readout);
}

} /* namespace */

std::unique_ptr<Chip> makeVvl1070(Host &host, const Flaws &, Assumptions &assumptions)
{
	return std::make_unique<Vvl1070>(host, assumptions);
}

} /* namespace parcam::sim */
