/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip model, and all that it can see of the board */

#pragma once

#include <bitset>

#include "i2c_target.h"
#include "specimen.h"
#include "timeline.h"

namespace parcam::sim {

// clang-format off
enum class Pin : uint8_t {
	Xce, Sclk, Sdi, Load, Stby,
	Dvdd, Ovdd, Avdd, Xclr, Xmaster,
	Nrst, Imode1, Ntristate,
	Mode1, Mode2, Mode3, Fmt1, Fmt2, Sel1, Sel2, Rst, Oe, Synci, Eclk, Eup,
	Count,
};
// clang-format on

/* What a chip has for the board to connect, beside its clock. */
struct Ports {
	std::vector<std::pair<std::string_view, Pin>> pins;
	bool i2c = false;
	/* The controller drives Xce, Sclk and Sdi. */
	bool spi = false;
	bool dac = false;
	bool sync = false;
	/* The level of its sync signals between lines and frames. */
	bool highPulses = false;
	/* The length of a shift register on Sclk and Sdi. */
	unsigned int serialBits = 0;
};

/* One frame on the pixel bus. The chip may change it until it has left; only then is it drawn. */
class BusFrame
{
public:
	virtual ~BusFrame() = default;

	/* Replaces the samples with the data lines' values at each pixel clock of a line. */
	virtual void draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const = 0;

	TimePoint start{};
	Duration linePeriod{};
	unsigned int lines = 0;
	/* The frame is spoilt if it ends with fewer lines. */
	unsigned int neededLines = 0;
	/* The samples of each line, and the lines, that have passed when the sync pulses end. */
	Size pulses;
	/* A sub-frame of a long exposure: it has its frame pulse, and nothing is read out. */
	bool blank = false;
	Readout readout;
};

class Host
{
public:
	virtual ~Host() = default;

	virtual TimePoint now() const = 0;
	virtual void violation(const std::string &text) = 0;
	/* A frame with the start of the blank one before it takes that one's place. */
	virtual void startFrame(std::shared_ptr<const BusFrame> frame) = 0;
	/* Electrons a second in the average pixel, for a chip that meters the light itself. */
	virtual double meanCurrent() = 0;
};

class Chip : public Process, public I2cTarget
{
public:
	Chip(Host &host, const ChipDeviations &deviations);

	virtual ArraySpec array() const = 0;
	virtual Ports ports() const = 0;

	void setPin(Pin pin, bool level);
	bool high(Pin pin) const { return levels_[static_cast<size_t>(pin)]; }
	/* Zero stops the clock. */
	void setClock(Frequency rate);
	Frequency clock() const { return clock_; }
	bool clocked() const { return clock_.hertz > 0.0; }

	const ChipDeviations &deviations() const { return delayedResponse_.deviations(); }
	/* Falls back to its state at power-on, as after a dip in a supply. */
	virtual void brownOut() = 0;

	virtual void setVoltage(Voltage) {}
	/* The board's frame pulse, with the timing of the frame that it begins. */
	virtual void frameSync(const bus::SyncGenerator::Timing &) {}
	virtual bool serialOut() const { return false; }

	TimePoint due() const final { return alarm_; }
	void run() final;

	template<typename... Args>
	void violation(fmt::format_string<Args...> format, Args &&...args) const
	{
		host_.violation(fmt::format(format, std::forward<Args>(args)...));
	}

	TimePoint now() const { return host_.now(); }

protected:
	virtual void edge(Pin pin) = 0;
	virtual void clockChanged() = 0;
	virtual void alarm() = 0;

	/* Sets the level of a pin that nothing has driven yet. */
	void pullUp(Pin pin) { levels_.set(static_cast<size_t>(pin)); }
	void setAlarm(TimePoint time) { alarm_ = time; }
	/* For a datasheet that gives only a typical rate. */
	void expectClock(std::string_view name, Frequency typical) const;

	void startFrame(std::shared_ptr<BusFrame> frame);
	/* Ends the frame under way, if any, at the line that it has reached. */
	void cutFrame();
	DelayedResponse &delayedResponse() { return delayedResponse_; }

	Host &host() const { return host_; }

private:
	Host &host_;
	std::bitset<static_cast<size_t>(Pin::Count)> levels_;
	Frequency clock_;
	TimePoint alarm_ = kNever;
	std::shared_ptr<BusFrame> lastFrame_;
	DelayedResponse delayedResponse_;
};

/* Each reads the keys of the simulate mapping that are its own, and notes the options that suit them. */
using ChipFactory = std::unique_ptr<Chip>(Host &host, const Flaws &flaws, Assumptions &assumptions);

ChipFactory makeImx322;
ChipFactory makeAdcs1121;
ChipFactory makeAdcs2121;
ChipFactory makeLz0p3816;
ChipFactory makeLz0p3821;
ChipFactory makeVvl1070;

} /* namespace parcam::sim */
