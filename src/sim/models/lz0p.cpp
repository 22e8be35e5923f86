/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sharp LZ0P3816 and LZ0P3821 */

#include <algorithm>
#include <ranges>

#include "lz0p_parts.h"
#include "sampler.h"

namespace parcam::sim {

namespace lz0p {

namespace {

/* Serial clocks that lie further apart are not meant as one word. */
constexpr Duration kWordGap = 1ms;

/* Its lines and clocks count from the receiver's HD and VD. */
class RasterFrame final : public BusFrame
{
public:
	explicit RasterFrame(const PixelLayout &layout)
		: layout_(layout)
	{
	}

	void draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const override
	{
		/* Rows that run across VD come round at the top, as the frame before's would. */
		const unsigned int row = wrapped(static_cast<int>(line) - firstLine(), frameLines);
		if (word.converterOff || row >= rowCount()) {
			samples.assign(lineLength, 0);
			return;
		}

		const auto codes = array.read(arrayRow(row), linePeriod * line, readout);
		const size_t clocks = layout_.clocksPerPixel;
		samples.resize(codes.size() * clocks);
		for (size_t clock = 0; clock < clocks; clock++) {
			for (size_t x = 0; x < codes.size(); x++)
				samples[x * clocks + clock] = codes[x];
		}

		const Rect &lit = layout_.array.lit;
		const size_t kept = layout_.keepsOrder.horizontal;
		if (word.mirrors.horizontal)
			std::ranges::reverse(
				std::span(samples).subspan((lit.x + kept) * clocks, (lit.width - kept) * clocks));

		/* So do the pixels that run across HD. */
		const int first = static_cast<int>(layout_.imageClock - layout_.syncDelay.width - lit.x * clocks);
		samples.resize(lineLength);
		std::ranges::rotate(samples, samples.end() - wrapped(first, lineLength));
	}

	/* The line after the last row that comes before the next VD. */
	unsigned int endLine() const { return std::clamp<int>(firstLine() + rowCount(), 0, frameLines); }

	Word word;
	unsigned int lineLength = 0;
	unsigned int frameLines = 0;

private:
	static unsigned int wrapped(int position, int period)
	{
		return period ? (position % period + period) % period : 0;
	}

	int firstLine() const { return static_cast<int>(layout_.firstLines.at(word.mode) - layout_.syncDelay.height); }
	unsigned int rowCount() const { return layout_.array.size.height - layout_.array.lit.height + imageRows(); }

	unsigned int imageRows() const
	{
		const unsigned int rows = layout_.array.lit.height;
		return word.mode->skips ? (rows + 2) / 4 * 2 : rows;
	}

	unsigned int arrayRow(unsigned int row) const
	{
		const Rect &lit = layout_.array.lit;
		if (row < lit.y)
			return row;

		row -= lit.y;
		if (row >= imageRows())
			return lit.y + lit.height + row - imageRows();
		if (word.mirrors.vertical)
			row = (imageRows() - 1 + layout_.keepsOrder.vertical - row) % imageRows();
		return lit.y + (word.mode->skips ? row / 2 * 4 + row % 2 : row);
	}

	const PixelLayout &layout_;
};

class Lz0p final : public Chip
{
public:
	Lz0p(Host &host, PixelLayout layout, const Flaws &flaws, Assumptions &assumptions);

	ArraySpec array() const override { return layout_.array; }
	Ports ports() const override;
	void brownOut() override;
	void frameSync(const bus::SyncGenerator::Timing &timing) override;

private:
	void edge(Pin pin) override;
	void clockChanged() override { halt(); }
	void alarm() override;

	void halt();
	bool checkTraffic() const;
	void shift(bool bit);
	void takeWord();
	void apply(const Word &word);
	bool checkTiming() const;
	void latch();

	const PixelLayout layout_;
	const Part &part_ = layout_.part;
	/* The converter's span, and the offset that it takes to 0. */
	double codesPerVolt_;
	double zeroVolts_;
	/* This chip's error of black before the gain stages, in volts. */
	double inputError_;

	Sampler sampler_{ *this };
	uint64_t shifter_ = 0;
	/* The clocks since a word was last taken, and those since the last gap. */
	unsigned int clocks_ = 0;
	unsigned int burst_ = 0;
	TimePoint lastClock_{};
	/* Waits for the barred line. */
	Word loaded_;
	bool hasWord_ = false;

	std::shared_ptr<RasterFrame> frame_;
	TimePoint sync_{};
	TimePoint barredStart_ = kNever;
	/* What is still to come in this frame: the word latches, and VD reaches the receiver. */
	TimePoint latchDue_ = kNever;
	TimePoint startDue_ = kNever;
	TimePoint nextSync_{};
	std::optional<Duration> nextExposure_;
};

Lz0p::Lz0p(Host &host, PixelLayout layout, const Flaws &flaws, Assumptions &assumptions)
	: Chip(host, readDeviations(assumptions)), layout_(std::move(layout)), loaded_(part_.decode(0, *this))
{
	const double span =
		assumptions.real("full_scale_volts", { .usual = 1.0, .drawn = { 0.9, 1.1 }, .allowed = { 0.5, 2.0 } });
	const double bottom = assumptions.real(
		"zero_offset_volts", { .usual = 1.15, .drawn = { 1.11, 1.19 }, .allowed = { 0.6, 1.4 } });

	Random random = Random(flaws.seed).fork(Draw::Offset);
	codesPerVolt_ = UINT8_MAX / span;
	zeroVolts_ = bottom - flaws.blackError * std::lerp(-4.0, 4.0, random.uniform()) / codesPerVolt_;
	inputError_ = flaws.blackError * std::lerp(0.3e-3, 1e-3, random.uniform());

	assumptions.option("full_scale_volts", span);
	assumptions.option("zero_offset_volts", fmt::format("{:.4f}", zeroVolts_));
}

Ports Lz0p::ports() const
{
	Ports ports{ .pins = { { "sdi", Pin::Sdi }, { "sclk", Pin::Sclk } },
		     .spi = true,
		     .sync = true,
		     .highPulses = true,
		     .serialBits = part_.wordBits };

	if (part_.hasLoad)
		ports.pins.emplace_back("load", Pin::Load);
	else
		ports.pins.emplace_back("stby", Pin::Stby);
	return ports;
}

void Lz0p::halt()
{
	cutFrame();
	frame_.reset();
	setAlarm(kNever);
	barredStart_ = latchDue_ = startDue_ = kNever;
}

void Lz0p::brownOut()
{
	halt();
	shifter_ = clocks_ = 0;
	hasWord_ = false;
	loaded_ = part_.decode(0, *this);
}

/* False if the chip cannot hear it. */
bool Lz0p::checkTraffic() const
{
	if (frame_ && now() >= barredStart_ && now() < barredStart_ + frame_->linePeriod) {
		const long line = std::lround((barredStart_ - sync_) / frame_->linePeriod);
		violation("serial traffic in the barred line, between {}H and {}H", line, line + 1);
	}

	return clocked() && !high(Pin::Stby);
}

void Lz0p::edge(Pin pin)
{
	if (pin == Pin::Xce)
		return;

	if (pin == Pin::Stby) {
		/* Standby cuts the power to every circuit. */
		brownOut();
		return;
	}

	if (!checkTraffic()) {
		if (pin != Pin::Sdi && high(pin))
			violation("serial traffic while CLK is stopped or the chip is in standby");
	} else if (pin == Pin::Load) {
		if (high(pin))
			takeWord();
	} else if (const auto bit = sampler_.edge(pin, { clock().hertz / part_.ckiPerClk / 2.0 })) {
		shift(*bit);
	}
}

void Lz0p::shift(bool bit)
{
	shifter_ = shifter_ >> 1 | uint64_t{ bit } << (part_.wordBits - 1);
	clocks_++;
	burst_ = now() - lastClock_ > kWordGap ? 1 : burst_ + 1;
	lastClock_ = now();
}

void Lz0p::takeWord()
{
	if (!clocks_)
		return;

	/* Padding ahead of a word falls off the register's end. */
	if (burst_ < part_.wordBits && clocks_ % part_.wordBits)
		violation("stray or missing serial clocks: a word of {} bits was taken after {}", part_.wordBits,
			  burst_);

	clocks_ = burst_ = 0;
	loaded_ = part_.decode(shifter_, *this);
	hasWord_ = true;
}

void Lz0p::apply(const Word &word)
{
	const double decibels = 3.0 + word.fixedGain + word.agc * 20.0 / 127.0;
	const double offsetVolts = 0.9 + word.offset * 0.6 / 255.0;
	Readout &readout = frame_->readout;

	frame_->word = word;
	frame_->neededLines = frame_->endLine();
	readout.gain = decibelsToGain(decibels);
	readout.black = (offsetVolts - zeroVolts_ + inputError_ * readout.gain) * codesPerVolt_;
	readout.codesPerElectron = codesPerVolt_ / 1000.0 / kElectronsPerMillivolt;
	readout.maxCode = UINT8_MAX;
	readout.flips = word.mirrors;
}

void Lz0p::frameSync(const bus::SyncGenerator::Timing &timing)
{
	if (high(Pin::Stby))
		return;

	/* Only the frame before can have swept the shutter. */
	const bool follows = frame_ && now() == nextSync_;
	const Word word = follows ? frame_->word : loaded_;
	if (!follows) {
		nextExposure_.reset();
		delayedResponse().restart();
	}

	frame_ = std::make_shared<RasterFrame>(layout_);
	frame_->linePeriod = clock().period() * timing.clocksPerLine;
	frame_->lineLength = timing.clocksPerLine / part_.ckiPerClk;
	frame_->lines = frame_->frameLines = timing.linesPerFrame;
	frame_->start = after(now(), frame_->linePeriod * layout_.syncDelay.height);
	/* VD rises and falls while HD is high, so it lasts a line at the least. */
	frame_->pulses = { part_.hdFall + 1, 1 };
	frame_->readout.valid = nextExposure_.has_value();
	frame_->readout.exposure = std::exchange(nextExposure_, {}).value_or(frame_->linePeriod * frame_->lines);
	apply(word);

	sync_ = now();
	nextSync_ = after(sync_, frame_->linePeriod * frame_->lines);
	latchDue_ = barredStart_ = after(sync_, frame_->linePeriod * word.mode->barredLine);
	startDue_ = frame_->start;
	alarm();
}

void Lz0p::alarm()
{
	if (startDue_ <= now()) {
		startDue_ = kNever;
		startFrame(frame_);
	}

	if (latchDue_ <= now()) {
		latchDue_ = kNever;
		latch();
	}

	setAlarm(std::min(startDue_, latchDue_));
}

bool Lz0p::checkTiming() const
{
	const DriveMode &mode = *loaded_.mode;
	const auto suits = [this](const DriveMode *other) {
		return frame_->lineLength >= other->lineLength && frame_->lines >= other->frameLines;
	};
	const bool fits = suits(&mode);

	expectClock("CKI", mode.cki);
	/* Pulses that run by themselves come before the word that chooses a mode, so until then any mode will do. */
	if (hasWord_ ? !fits : std::ranges::none_of(std::views::keys(layout_.firstLines), suits))
		violation("HD and VD give {} clocks by {} lines, but {} mode needs {} by {}", frame_->lineLength,
			  frame_->lines, mode.name, mode.lineLength, mode.frameLines);

	/* Only the LZ0P3816's table goes on past the end of the frame. */
	if (!part_.hasLoad && loaded_.shutter >= frame_->lines)
		violation("shutter code {} is past the end of the frame", loaded_.shutter);

	return fits;
}

/* The barred line begins. */
void Lz0p::latch()
{
	if (!part_.hasLoad)
		takeWord();

	const bool works = checkTiming() && !loaded_.converterOff;
	frame_->readout.valid &= works && loaded_.mode == frame_->word.mode;
	apply(loaded_);

	const unsigned int unexposed = loaded_.shutter < frame_->lines ? loaded_.shutter : 0;
	nextExposure_ = frame_->linePeriod * (frame_->lines - unexposed);
	delayedResponse().apply(frame_->readout, nextExposure_);
}

} /* namespace */

} /* namespace lz0p */

std::unique_ptr<Chip> makeLz0p3816(Host &host, const Flaws &flaws, Assumptions &assumptions)
{
	return std::make_unique<lz0p::Lz0p>(host, lz0p::lz0p3816(assumptions), flaws, assumptions);
}

std::unique_ptr<Chip> makeLz0p3821(Host &host, const Flaws &flaws, Assumptions &assumptions)
{
	return std::make_unique<lz0p::Lz0p>(host, lz0p::lz0p3821(assumptions), flaws, assumptions);
}

} /* namespace parcam::sim */
