/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's pins, DAC, clock and sync generator, wired up with its buses */

#include "wires.h"

#include <list>

#include "serial_buses.h"

namespace parcam::sim {

namespace {

class OutputPin final : public bus::Pin
{
public:
	OutputPin(SimulatedBoard &board, std::string_view name, sim::Pin pin, unsigned int serialBits)
		: board_(board), name_(name), pin_(pin), serialBits_(serialBits)
	{
	}

	Status set(bool level) override
	{
		PARCAM_TRY(board_.accessWhole("pin"));
		if (!driven_ || board_.chip.high(pin_) != level)
			record(level);

		driven_ = true;
		board_.chip.setPin(pin_, level);
		board_.timeline.spend(kPinEdge);
		return {};
	}

private:
	/* A shift register's traffic is traced by the word. */
	void record(bool level)
	{
		std::string &serial = board_.serial;
		if (pin_ == sim::Pin::Sclk && level)
			serial += board_.chip.high(sim::Pin::Sdi) ? '1' : '0';

		if (!serial.empty() && (serial.size() == serialBits_ || pin_ == sim::Pin::Load))
			board_.trace.line("serial " + std::exchange(serial, {}));

		if (pin_ != sim::Pin::Sclk && pin_ != sim::Pin::Sdi)
			board_.trace.line(fmt::format("pin {} {:d}", name_, level));
	}

	SimulatedBoard &board_;
	std::string_view name_;
	sim::Pin pin_;
	unsigned int serialBits_;
	bool driven_ = false;
};

class BridgeResetPin final : public bus::Pin
{
public:
	BridgeResetPin(SimulatedBoard &board, BridgeModel &bridge)
		: board_(board), bridge_(bridge)
	{
	}

	Status set(bool level) override
	{
		PARCAM_TRY(board_.accessWhole("pin"));
		board_.trace.line(fmt::format("pin resx {:d}", level));
		bridge_.setResx(level);
		board_.timeline.spend(kPinEdge);
		return {};
	}

private:
	SimulatedBoard &board_;
	BridgeModel &bridge_;
};

class Converter final : public bus::Dac
{
public:
	explicit Converter(SimulatedBoard &board)
		: board_(board)
	{
	}

	Status set(Voltage voltage) override
	{
		PARCAM_TRY(board_.accessWhole("DAC"));
		board_.chip.setVoltage(voltage);
		board_.timeline.spend(kPinEdge);
		return {};
	}

private:
	SimulatedBoard &board_;
};

class Oscillator final : public bus::Clock
{
public:
	Oscillator(SimulatedBoard &board, double clockError)
		: board_(board), factor_(1.0 + clockError)
	{
	}

	Status enable(Frequency rate) override
	{
		if (!(rate >= Frequency{ 1e3 } && rate <= megahertz(1000)))
			return error(EINVAL, "simulated clock: the rate must be from 1 kHz to 1 GHz");
		return set({ rate.hertz * factor_ });
	}

	Status disable() override { return set({}); }

	void update() { board_.chip.setClock(board_.faults.lasting(Fault::StalledClock) ? Frequency() : rate_); }

	void powerOff()
	{
		rate_ = {};
		update();
	}

private:
	Status set(Frequency rate)
	{
		PARCAM_TRY(board_.reach("clock"));
		rate_ = rate;
		update();
		board_.timeline.spend(kPinEdge);
		return {};
	}

	SimulatedBoard &board_;
	double factor_;
	Frequency rate_;
};

class PulseGenerator final : public bus::SyncGenerator, public Process
{
public:
	PulseGenerator(SimulatedBoard &board, bool shared)
		: board_(board), shared_(shared)
	{
	}

	Status start(const Timing &timing) override
	{
		if (!timing.clocksPerLine || !timing.linesPerFrame)
			return error(EINVAL, "simulated sync generator: lines and frames cannot be empty");

		PARCAM_TRY(board_.reach("sync generator"));
		timing_ = timing;
		if (next_ == kNever)
			next_ = after(board_.timeline.now(), kPinEdge);
		return {};
	}

	Status stop() override
	{
		powerOff();
		return board_.reach("sync generator");
	}

	void fix(const Timing &timing)
	{
		fixed_ = true;
		timing_ = timing;
		next_ = board_.timeline.now();
	}

	void powerOff()
	{
		if (!fixed_)
			next_ = kNever;
	}

	/* It counts the chip's clock, and waits while there is none. */
	TimePoint due() const override
	{
		if (!board_.chip.clocked() || !fixed_ || !shared_)
			return board_.chip.clocked() ? next_ : kNever;

		const Duration earliest = std::max(next_, board_.timeline.now() - 1ns).time_since_epoch();
		return after({}, std::ceil(earliest / period()) * period());
	}

	void run() override
	{
		next_ = after(board_.timeline.now(), fixed_ && shared_ ? period() / 2 : period());
		board_.chip.frameSync(timing_);
	}

private:
	Duration period() const { return board_.chip.clock().period() * timing_.clocksPerLine * timing_.linesPerFrame; }

	SimulatedBoard &board_;
	const bool shared_;
	Timing timing_;
	bool fixed_ = false;
	TimePoint next_ = kNever;
};

} /* namespace */

struct Wires::Parts {
	Parts(SimulatedBoard connected, BridgeModel *bridge, const Options &options)
		: board(std::move(connected)), pacedTime(board.timeline, options.pace),
		  clock(board, options.clockError), i2c(makeI2cBus(board, bridge, options.i2cRate)),
		  sync(board, options.sharedPulses)
	{
		if (bridge && bridge->fitting().resetWired)
			bridgeReset = std::make_unique<BridgeResetPin>(board, *bridge);
	}

	SimulatedBoard board;
	PacedTime pacedTime;
	Oscillator clock;
	std::unique_ptr<bus::I2c> i2c;
	std::unique_ptr<bus::Spi> spi = makeSpiBus(board);
	Converter dac{ board };
	PulseGenerator sync;
	std::list<OutputPin> pins;
	std::unique_ptr<bus::Pin> bridgeReset;
};

Wires::Wires(Timeline &timeline, Chip &chip, NightOptics &night, BridgeModel *bridge, Trace &trace, Faults &faults,
	     const Options &options)
	: parts_(std::make_unique<Parts>(SimulatedBoard{ timeline, chip, trace, faults }, bridge, options))
{
	const Ports ports = chip.ports();

	wiring_.time = &parts_->pacedTime;
	wiring_.clock = &parts_->clock;
	wiring_.i2c = ports.i2c || bridge ? parts_->i2c.get() : nullptr;
	wiring_.spi = ports.spi ? parts_->spi.get() : nullptr;
	wiring_.dac = ports.dac ? &parts_->dac : nullptr;
	wiring_.sync = ports.sync ? &parts_->sync : nullptr;

	for (const auto &[name, pin] : ports.pins)
		wiring_.pins.emplace(name, &parts_->pins.emplace_back(parts_->board, name, pin, ports.serialBits));

	night.connect(wiring_);
	timeline.add(parts_->sync);
}

Wires::~Wires() = default;

bus::Pin *Wires::bridgeReset() const
{
	return parts_->bridgeReset.get();
}

void Wires::fixSync(const bus::SyncGenerator::Timing &timing)
{
	parts_->sync.fix(timing);
	wiring_.sync = nullptr;
}

void Wires::updateClock()
{
	parts_->clock.update();
}

void Wires::powerOff()
{
	parts_->sync.powerOff();
	parts_->clock.powerOff();
}

} /* namespace parcam::sim */
