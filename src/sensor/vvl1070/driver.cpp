/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's protocol */

#include <algorithm>

#include "common/latched_driver.h"

#include "common_phase.h"
#include "servo.h"
#include "vvl1070.h"

namespace parcam::sensor::vvl1070 {

namespace {

/* For the oscillator. It covers RST's two CLKI periods too. */
constexpr Duration kResetTime = 5ms;

/* A change of USR waits for the picture's end. The window keeps that wait this short. */
constexpr Duration kLongestUsrWait = 40ms;

constexpr unsigned int kMaxStrangeHeaders = 4;

CommonPhase commonPhase;

/*
 * The header is the truth about exposure. The latch history tells the gain
 * that USR gave a frame, with the picture's lines as its latch. With no header
 * it tells of the bursts instead, with SYNC0 as its latch.
 */
class Vvl1070Driver final : public LatchedDriver
{
public:
	Vvl1070Driver(const Description &description, const Options &options, const bus::Wiring &wiring)
		: LatchedDriver(wiring, { .delays = options.delays,
					  .invalidFrames = 1,
					  .writeTime = options.writeTime }),
		  description_(description), options_(options), order_(options.headerOrder), servo_(analogue())
	{
	}

	Status powerUp() override;
	Status powerDown() override { return halt(); }
	Status stop() override { return streaming() ? halt() : Status(); }
	void setDelays(const Delays &delays) override;
	WriteWindow writeWindow() const override;
	std::optional<Settings> expected(uint32_t sequence) const override;
	void stalledBefore(uint32_t sequence) override;

private:
	struct Header {
		uint32_t sequence = 0;
		Settings actual;
		/* None until the first burst has shown. */
		std::optional<Settings> nominal;
	};

	Status startChip(const Mode &mode, const Settings &first) override;
	Status send(const Settings &codes) override;
	Result<std::optional<FrameState>> stateOf(uint32_t sequence, std::span<const uint8_t> header) override;

	Status halt();
	Status strap(const Mode &mode);
	Status steer(const Reading &target);
	Status climb(const Settings &codes);
	Status burst(const Pulses &pulses);
	Status pulse(int count);
	Status setUsr(const Settings &codes);
	Status learnOrder(std::span<const uint8_t, kHeaderBytes> header);
	Status takeHeader(uint32_t sequence, std::span<const uint8_t, kHeaderBytes> header);
	const Header *headerOf(uint32_t sequence, unsigned int delay) const;
	std::optional<Settings> foreseeHeader(uint32_t sequence, unsigned int delay) const;
	std::optional<Settings> foreseeUsr(uint32_t sequence) const;
	void sharePhase(uint32_t sequence);
	bool followsSynci(uint32_t sequence) const;
	SettingsByDelay candidatesFor(uint32_t sequence, const Settings &inForce) const;

	const Vvl1070Laws &laws() const { return static_cast<const Vvl1070Laws &>(*mode_.laws); }
	bool analogue() const { return options_.output == Output::Analogue; }
	bool hasHeader() const { return options_.control.header; }
	bool usesUsr() const { return options_.control.gain == GainMethod::Usr; }

	const Description &description_;
	const Options &options_;

	std::optional<HeaderOrder> order_;
	unsigned int strangeHeaders_ = 0;
	Servo servo_;
	Ring<Header, Delays::kMost + 1> headers_;
	std::optional<GainCode> usr_;
	/* With no header: where the last burst left the count, unless it failed. */
	std::optional<Settings> counted_;
	/* The stream's pulse on SYNCI, and how much later its first frame started. */
	TimePoint synchronised_;
	std::optional<Duration> syncDelay_;
};

Status Vvl1070Driver::powerUp()
{
	PARCAM_TRY(checkWiring(description_, wiring_));
	PARCAM_TRY(halt());

	PARCAM_TRY(wiring_.setPin("synci", true));
	return wiring_.setPin("eclk", false);
}

/* The chip has no standby. Held in reset with its outputs off is the nearest to it. */
Status Vvl1070Driver::halt()
{
	endStream();
	PARCAM_TRY(wiring_.setPin("rst", false));
	PARCAM_TRY(wiring_.setPin("oe", true));
	time_.sleepFor(2 * description_.properties().masterClock.period());
	return disableClock(wiring_);
}

Status Vvl1070Driver::strap(const Mode &mode)
{
	/* Table 2. */
	PARCAM_TRY(wiring_.setPin("mode1", options_.control.automatic));
	PARCAM_TRY(wiring_.setPin("mode2", options_.output == Output::Serial));
	PARCAM_TRY(wiring_.setPin("mode3", analogue()));

	for (const Format &format : kFormats) {
		for (const Divisor &divisor : kDivisors) {
			if (modeName(format, divisor) != mode.name)
				continue;

			PARCAM_TRY(wiring_.setPin("fmt1", format.fmt1));
			PARCAM_TRY(wiring_.setPin("fmt2", format.fmt2));
			PARCAM_TRY(wiring_.setPin(options_.selFromTable ? "sel2" : "sel1", divisor.sel1));
			return wiring_.setPin(options_.selFromTable ? "sel1" : "sel2", divisor.sel2);
		}
	}

	return error(EINVAL, "vvl1070 has no mode '{}'", mode.name);
}

Status Vvl1070Driver::startChip(const Mode &mode, const Settings &first)
{
	PARCAM_TRY(strap(mode));

	const Duration pictureEnd = mode.firstRowDelay + mode.format.size.height * mode.lineDuration;
	const Settings codes = beginStream(mode, first, {}, hasHeader() ? pictureEnd : Duration());
	servo_ = Servo(analogue());
	strangeHeaders_ = 0;
	headers_.clear();
	usr_.reset();
	counted_.reset();

	const TimePoint begin = time_.now();
	if (usesUsr())
		PARCAM_TRY(setUsr(codes));

	PARCAM_TRY(enableClock(description_, wiring_, description_.properties().masterClock));
	PARCAM_TRY(wiring_.setPin("oe", false));
	time_.sleepFor(kResetTime);
	if (options_.inStep)
		time_.sleepUntil(commonPhase.join(time_.now(), mode.laws->frameDuration(codes.frame)));
	synchronised_ = time_.now();
	syncDelay_.reset();

	/* Only SYNCI is said to reset the pixel and line counters, so frame 0 starts here whatever RST does. */
	PARCAM_TRY(wiring_.setPin("synci", false));
	time_.sleepFor(2 * description_.properties().masterClock.period());
	PARCAM_TRY(wiring_.setPin("synci", true));
	PARCAM_TRY(wiring_.setPin("rst", true));

	/* The exposure is now the longest. The first write() takes it from there. */
	latches_.interrupt({ begin, begin }, time_.now());
	return {};
}

void Vvl1070Driver::setDelays(const Delays &delays)
{
	const bool hasGain = options_.control.gain != GainMethod::None;
	LatchedDriver::setDelays({ .gain = hasGain ? delays.gain : 0, .shutter = delays.shutter });
}

WriteWindow Vvl1070Driver::writeWindow() const
{
	const FrameStart *start = latches_.lastStart();
	if (!start)
		return {};

	/* ECLK must rest during SYNC0. */
	const TimePoint opens = start->time + latches_.margin();
	const TimePoint end = usesUsr() ? start->time + latches_.latch().end : latches_.nextStart() - latches_.margin();
	const TimePoint closes = std::max(opens, end - options_.writeTime);

	return { usesUsr() ? std::clamp(end - kLongestUsrWait, opens, closes) : opens, closes };
}

/* With no header, nothing tells whether the chip counted the pulses that came without its clock. */
void Vvl1070Driver::stalledBefore(uint32_t sequence)
{
	LatchedDriver::stalledBefore(sequence);
	if (hasHeader())
		return;

	latches_.spoilUpTo(time_.now());
	counted_.reset();
}

Status Vvl1070Driver::send(const Settings &codes)
{
	/*
	 * With unequal delays the codes come from two requests, and may not be a count that
	 * exists. The earlier request has its way, or the later one would block it for ever.
	 */
	Settings count = codes;
	if (options_.control.gain == GainMethod::Pulses && codes.gain.value &&
	    protocol_.delays.gain < protocol_.delays.shutter)
		count.shutter = laws().shutterRange().max;
	count = laws().constrain(count);

	if (!hasHeader())
		return climb(count);

	/* No pulse may change the header before it has given its order away. */
	if (order_ && !options_.control.automatic)
		PARCAM_TRY(steer(laws().reading(count)));

	if (!usesUsr() || usr_ == codes.gain)
		return {};

	/* USR acts at once, so it changes between pictures. A late write leaves it to the next. */
	const FrameStart &start = *latches_.lastStart();
	if (time_.now() > latches_.nextStart() - latches_.margin())
		return {};

	time_.sleepUntil(start.time + start.uncertainty + latches_.latch().end + 1us);
	return setUsr(codes);
}

Status Vvl1070Driver::setUsr(const Settings &codes)
{
	const TimePoint begin = time_.now();

	usr_.reset();
	PARCAM_TRY(recorded(wiring_.dac->set(laws().usr(codes.gain)), begin, { .settings = codes }));
	usr_ = codes.gain;
	return {};
}

Status Vvl1070Driver::steer(const Reading &target)
{
	const std::optional<Pulses> pulses = servo_.plan(target);
	if (!pulses)
		return {};

	/* The whole burst goes between two SYNC0 pulses, so that no frame has a value on the way. */
	const Duration needed = pulses->any() ? protocol_.busTime() : Duration();
	const FrameStart frame = *latches_.frameAt(time_.now() + needed + latches_.margin());
	time_.sleepUntil(frame.time + latches_.margin());

	servo_.sent(target, *pulses, time_.now(), frame.sequence + 1);
	return burst(*pulses);
}

Status Vvl1070Driver::climb(const Settings &codes)
{
	if (counted_ == codes)
		return {};

	awaitClearTime();
	const TimePoint begin = time_.now();
	const Pulses pulses = laws().ladder().pulsesTo(laws().reading(codes));

	counted_.reset();
	PARCAM_TRY(recorded(burst(pulses), begin, { .settings = codes }));
	counted_ = codes;
	return {};
}

Status Vvl1070Driver::burst(const Pulses &pulses)
{
	for (const int run : pulses.runs)
		PARCAM_TRY(pulse(run));
	return {};
}

Status Vvl1070Driver::pulse(int count)
{
	if (count)
		PARCAM_TRY(wiring_.setPin("eup", count > 0));

	/* ECLK must be slower than CLKI. */
	const Duration level = description_.properties().masterClock.period();
	for (int i = 0; i < std::abs(count); i++) {
		time_.sleepFor(level);
		PARCAM_TRY(wiring_.setPin("eclk", true));
		time_.sleepFor(level);
		PARCAM_TRY(wiring_.setPin("eclk", false));
	}

	return {};
}

/* The header that came so many frames before this one, if it has been read. */
const Vvl1070Driver::Header *Vvl1070Driver::headerOf(uint32_t sequence, unsigned int delay) const
{
	const Header *found = std::ranges::find(headers_, sequence - delay, &Header::sequence);
	return found == headers_.end() ? nullptr : found;
}

std::optional<Settings> Vvl1070Driver::foreseeHeader(uint32_t sequence, unsigned int delay) const
{
	if (sequence <= delay)
		return std::nullopt;

	const uint32_t carrier = sequence - delay;
	if (options_.control.automatic || (carrier >= firstOpenLatch() && (order_ || carrier > lastFrame() + 1)))
		return wanted(sequence);
	if (const Header *header = headerOf(sequence, delay))
		return header->nominal;

	const std::optional<Reading> reading = servo_.foresee(carrier);
	if (!reading || !reading->constrained().legal())
		return std::nullopt;
	return laws().settings(reading->constrained());
}

std::optional<Settings> Vvl1070Driver::foreseeUsr(uint32_t sequence) const
{
	if (sequence >= firstOpenLatch() + protocol_.delays.gain)
		return wanted(sequence);

	const LatchHistory::Write *usr = latches_.gainSource(sequence, LatchHistory::Basis::Forecast);
	return usr ? std::optional(usr->settings) : std::nullopt;
}

std::optional<Settings> Vvl1070Driver::expected(uint32_t sequence) const
{
	if (!streaming() || !hasHeader())
		return LatchedDriver::expected(sequence);

	std::optional<Settings> settings = foreseeHeader(sequence, protocol_.delays.shutter);
	if (!settings || options_.control.gain == GainMethod::None)
		return settings;

	const std::optional<Settings> gain = usesUsr() ? foreseeUsr(sequence)
						       : foreseeHeader(sequence, protocol_.delays.gain);
	if (!gain)
		return std::nullopt;

	settings->gain = gain->gain;
	return settings;
}

Status Vvl1070Driver::learnOrder(std::span<const uint8_t, kHeaderBytes> header)
{
	order_ = findHeaderOrder(header);
	if (order_ || ++strangeHeaders_ < kMaxStrangeHeaders)
		return {};

	return error(EPROTO, "vvl1070: after reset the header begins {:02X}h {:02X}h instead of A2h A7h; "
			     "check RST and the data lines, and options.output against the MODE pins. If a "
			     "converter on AVO gives the samples, set options.header to false",
		     header[0], header[1]);
}

Status Vvl1070Driver::takeHeader(uint32_t sequence, std::span<const uint8_t, kHeaderBytes> header)
{
	if (!order_)
		PARCAM_TRY(learnOrder(header));
	if (!order_)
		return {};

	const Reading count = readHeader(header, *order_, analogue());
	servo_.observe(count, latches_.startOf(sequence, LatchHistory::Basis::Facts).end);

	const Reading reading = count.constrained();
	if (!reading.legal() || invalid(sequence))
		return {};

	Header &taken = headers_.push({ sequence, laws().settings(reading), std::nullopt });
	if (options_.control.automatic)
		taken.nominal = laws().constrain(taken.actual);
	else if (servo_.engaged())
		taken.nominal = laws().settings(servo_.reached().value_or(reading));
	return {};
}

SettingsByDelay Vvl1070Driver::candidatesFor(uint32_t sequence, const Settings &inForce) const
{
	/* The latch history knows of USR, and of nothing else. */
	SettingsByDelay all = settingsByDelay(sequence, inForce);

	for (unsigned int delay = 0; delay <= Delays::kMost; delay++) {
		const Header *header = headerOf(sequence, delay);
		Settings candidate = header ? header->actual : inForce;
		/* Frame 0 has the count that reset leaves. */
		if (delay >= sequence)
			candidate = laws().settings(Counter(analogue()).reading());
		if (usesUsr())
			candidate.gain = all.candidates[delay].gain;
		all.candidates[delay] = candidate;
	}

	return all;
}

/* The datasheet does not say how long after SYNCI a frame starts, so the stream's first timestamp tells. */
void Vvl1070Driver::sharePhase(uint32_t sequence)
{
	/* A timestamp that may be late has a wider interval. */
	constexpr unsigned int kWidestLines = 12;

	const Interval known = latches_.startOf(sequence, LatchHistory::Basis::Facts);
	if (!options_.inStep || known.end - known.begin > kWidestLines * mode_.lineDuration)
		return;

	const TimePoint start = known.begin + (known.end - known.begin) / 2;
	if (!syncDelay_)
		syncDelay_ = start - synchronised_ - sequence * kFrameLines * mode_.lineDuration;
	commonPhase.update(start - *syncDelay_);
}

/* "Valid data is not available until one full frame after SYNCI", which shows only as a period cut short. */
bool Vvl1070Driver::followsSynci(uint32_t sequence) const
{
	if (!options_.externalSync)
		return false;

	const Interval before = latches_.startOf(int64_t{ sequence } - 1, LatchHistory::Basis::Facts);
	const Interval start = latches_.startOf(sequence, LatchHistory::Basis::Facts);
	return start.end - before.begin < (kFrameLines - 1) * mode_.lineDuration;
}

Result<std::optional<FrameState>> Vvl1070Driver::stateOf(uint32_t sequence, std::span<const uint8_t> header)
{
	if (hasHeader() && header.size() >= kHeaderBytes)
		PARCAM_TRY(takeHeader(sequence, header.first<kHeaderBytes>()));
	if (followsSynci(sequence))
		return std::nullopt;
	sharePhase(sequence);
	if (!hasHeader())
		return LatchedDriver::stateOf(sequence, header);

	const Header *exposure = headerOf(sequence, protocol_.delays.shutter);
	if (!exposure || !exposure->nominal)
		return std::nullopt;

	FrameState state{ exposure->actual, *exposure->nominal };
	if (usesUsr()) {
		const LatchHistory::Write *usr = latches_.gainSource(sequence, LatchHistory::Basis::Facts);
		if (!usr)
			return std::nullopt;
		state.actual.gain = state.nominal.gain = usr->settings.gain;
	} else if (options_.control.gain == GainMethod::Pulses) {
		const Header *count = headerOf(sequence, protocol_.delays.gain);
		if (!count || !count->nominal)
			return std::nullopt;
		state.actual.gain = count->actual.gain;
		state.nominal.gain = count->nominal->gain;
	}

	state.byDelay = candidatesFor(sequence, state.actual);
	return state;
}

} /* namespace */

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring)
{
	return std::make_unique<Vvl1070Driver>(description, options, wiring);
}

} /* namespace parcam::sensor::vvl1070 */
