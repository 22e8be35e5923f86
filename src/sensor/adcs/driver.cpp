/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' protocol */

#include <algorithm>

#include "common/latched_driver.h"
#include "common/register_cache.h"

#include "adcs.h"

namespace parcam::sensor::adcs {

namespace {

/* "Once the master clock is running, assert nRST_nSTBY for 40 clock cycles." */
constexpr unsigned int kResetClocks = 40;
constexpr Duration kClockSettleTime = 1ms;

/* When the next frame is forecast while the chip waits for a trigger. */
constexpr Duration kIndefinitely = 24h * 365;

/* A restart takes about a frame, so breaking off less than this many gains nothing. */
constexpr unsigned int kFramesWorthBreaking = 2;
/* Four gains, ROWEXP's two, SROWEXP and VBLANK. Before a restart, only the stop has a deadline. */
constexpr unsigned int kCodeRegisters = 8;

class AdcsDriver final : public LatchedDriver
{
public:
	AdcsDriver(const Description &description, const Options &options, const bus::Wiring &wiring)
		: LatchedDriver(wiring, { .delays = options.delays, .writeTime = options.writeTime }),
		  description_(description), options_(options), port_(description.createPort(wiring)),
		  registers_(port_.get(), time_)
	{
	}

	Status powerUp() override;
	Status powerDown() override;
	std::string identity() const override { return identity_; }
	Status stop() override;
	void setDelays(const Delays &delays) override;
	WriteWindow writeWindow() const override;
	Result<bool> breakOff(const Settings &settings) override;
	bool startIdle() override { return startsIdle_ = true; }
	Status idle(const Settings &next) override;
	Status expose(const Settings &settings) override;

private:
	Status startChip(const Mode &mode, const Settings &first) override;
	Status send(const Settings &codes) override;
	Duration measuredBusTime() const override { return (live() ? kCodeRegisters : 1) * registers_.timePerWrite(); }
	Result<std::optional<FrameState>> stateOf(uint32_t sequence, std::span<const uint8_t> header) override;

	Status control(Control state) { return registers_.write(kControl, static_cast<uint32_t>(state)); }
	void setMode();
	void setWindow(WindowShift shift);
	void setCodes(const Settings &codes);
	Status restartAfterFrame(const Settings &codes, uint32_t frame);
	Status load(const Settings &codes);
	Status run(const Settings &codes, uint32_t frame, const Interval &halt, TimePoint due);

	const AdcsLaws &laws() const { return static_cast<const AdcsLaws &>(*mode_.laws); }
	bool live() const { return options_.capture == CaptureMode::Live; }
	bool single() const { return options_.capture == CaptureMode::Single; }

	const Description &description_;
	const Options &options_;
	std::unique_ptr<RegisterPort> port_;
	RegisterCache registers_;
	std::string identity_;

	/* What the chip runs with; none if a write failed. */
	std::optional<Settings> running_;
	/* The frame that the last RUN was for. */
	uint32_t runFrame_ = 0;
	bool startsIdle_ = false;
	/* While the chip waits for a trigger: from when no frame is being read out. */
	std::optional<TimePoint> idleFrom_;
};

Status AdcsDriver::powerUp()
{
	PARCAM_TRY(checkWiring(description_, wiring_));
	endStream();

	const Frequency clock = options_.timing.clock;
	PARCAM_TRY(wiring_.setPin("nrst", false));
	PARCAM_TRY(wiring_.setPin("imode1", false));
	PARCAM_TRY(wiring_.setPin("ntristate", true));
	PARCAM_TRY(enableClock(description_, wiring_, clock));
	time_.sleepFor(kClockSettleTime + kResetClocks * clock.period());
	PARCAM_TRY(wiring_.setPin("nrst", true));
	time_.sleepFor(kResetClocks * clock.period());

	/* Neither IDENT's value nor the read sequence is published, so nothing depends on them. */
	if (options_.readIdent) {
		const Result<uint32_t> ident = port_->readField(kIdent);
		identity_ = ident ? fmt::format("IDENT is {:02X}h", *ident) : "IDENT cannot be read";
	}

	/* For boards that strap nRST_nSTBY. */
	registers_.clear();
	if (const Status answer = control(Control::Idle); !answer)
		return error(answer.error().code, "{} does not answer: {}; check CLK, nRST_nSTBY and IMODE1",
			     description_.properties().name, answer.error().message);
	PARCAM_TRY(control(Control::Reset));
	PARCAM_TRY(control(Control::Idle));

	for (const auto &[field, value] : options_.presets)
		registers_.set(field, value);
	PARCAM_TRY(registers_.flush());

	return control(Control::Sleep);
}

Status AdcsDriver::powerDown()
{
	const Status stopped = stop();
	PARCAM_TRY(wiring_.setPin("nrst", false));
	PARCAM_TRY(disableClock(wiring_));
	return stopped;
}

void AdcsDriver::setWindow(WindowShift shift)
{
	const Rect window{ mode_.crop.x + shift.x, mode_.crop.y + shift.y, mode_.crop.width, mode_.crop.height };
	registers_.set(kFwRow, window.y / kWindowStep);
	registers_.set(kFwCol, window.x / kWindowStep);
	registers_.set(kLwRow, (window.y + window.height) / kWindowStep - 1);
	registers_.set(kLwCol, (window.x + window.width) / kWindowStep - 1);
}

void AdcsDriver::setMode()
{
	registers_.set(kSkipColumns, mode_.skip > 1);
	registers_.set(kSkipRows, mode_.skip * mode_.rowSkip > 1);

	registers_.set(kAdcCtrl, mode_.format.bitDepth);
	registers_.set(kPsmp, options_.timing.psmp);
	registers_.set(kAstrt, options_.timing.astrt);
	registers_.set(kHBlank, options_.timing.hblank);
}

void AdcsDriver::setCodes(const Settings &codes)
{
	for (const Field &field : kGains)
		registers_.set(field, AdcsLaws::amplifier(codes.gain));
	registers_.set(kRowExp, laws().rowExposure(codes.shutter));
	registers_.set(kSRowExp, laws().subRowExposure(codes.shutter));
	registers_.set(kVBlank, laws().verticalBlank(codes.frame));
}

Status AdcsDriver::startChip(const Mode &mode, const Settings &first)
{
	const Settings codes = beginStream(mode, first, {}, {});
	setMode();
	idleFrom_.reset();
	if (startsIdle_)
		return idle(codes);

	PARCAM_TRY(control(Control::Idle));
	return run(codes, 0, { time_.now(), time_.now() }, time_.now());
}

Status AdcsDriver::stop()
{
	if (!endStream())
		return {};

	/* Without this, a frame that is being read out would first complete. */
	PARCAM_TRY(registers_.write(kStopAtFrameEnd, 0));
	PARCAM_TRY(control(Control::Idle));
	return control(Control::Sleep);
}

void AdcsDriver::setDelays(const Delays &delays)
{
	if (live())
		LatchedDriver::setDelays(delays);
}

WriteWindow AdcsDriver::writeWindow() const
{
	const FrameStart *start = latches_.lastStart();
	if (live() || !start)
		return LatchedDriver::writeWindow();

	/* The stop must be asked for before the next frame begins. A single frame's end brings that on. */
	const TimePoint end = single() ? start->time + mode_.readoutDuration : latches_.nextStart();
	const TimePoint closes = end - latches_.margin() - writeTime();
	return { start->time, std::max(start->time, closes) };
}

Status AdcsDriver::send(const Settings &codes)
{
	if (running_ == codes && !(single() && runFrame_ <= lastFrame()))
		return {};

	/* Rows are reset a frame before they are read, so a new window needs a new start. */
	if (!live() || !running_ || running_->window != codes.window)
		return restartAfterFrame(codes, lastFrame() + 1);

	awaitClearTime();
	const TimePoint begin = time_.now();

	running_.reset();
	setCodes(codes);
	PARCAM_TRY(recorded(registers_.flush(), begin, { .settings = codes }));
	running_ = codes;
	return {};
}

/* Restarts the chip as soon as the frame that is being read out, if any, is complete. */
Status AdcsDriver::restartAfterFrame(const Settings &codes, uint32_t frame)
{
	/* SFC lets that frame complete. An exposure under way is dropped, and no frame starts until RUN. */
	running_.reset();
	PARCAM_TRY(control(Control::Idle));

	const TimePoint stopping = time_.now();
	const std::optional<FrameStart> last = latches_.frameAt(stopping);
	if (!last)
		return run(codes, frame, { stopping, stopping }, stopping);

	time_.sleepUntil(last->time + mode_.readoutDuration + latches_.margin());

	/* Left to itself, a short exposure would cut the blanking short. */
	return run(codes, frame, { stopping, time_.now() }, last->time + laws().frameDuration(codes.frame));
}

Status AdcsDriver::load(const Settings &codes)
{
	setWindow(codes.window);
	setCodes(codes);
	registers_.set(kStopAtFrameEnd, 1);
	registers_.set(kContinuous, !single());
	return registers_.flush();
}

Status AdcsDriver::idle(const Settings &next)
{
	if (!idleFrom_) {
		running_.reset();
		PARCAM_TRY(control(Control::Idle));

		const TimePoint stopping = time_.now();
		const std::optional<FrameStart> last = latches_.lastStart() ? latches_.frameAt(stopping) : std::nullopt;
		const TimePoint readOut = last ? last->time + mode_.readoutDuration + latches_.margin() : stopping;
		idleFrom_ = std::max(stopping, readOut);
		latches_.interrupt({ stopping, *idleFrom_ }, stopping + kIndefinitely);
	}

	/* With the codes in place, a trigger costs only two writes. */
	if (time_.now() < *idleFrom_ - 2 * latches_.margin())
		return {};
	time_.sleepUntil(*idleFrom_);
	return load(laws().constrain(next));
}

Status AdcsDriver::expose(const Settings &settings)
{
	const TimePoint quiet = std::exchange(idleFrom_, std::nullopt).value();
	time_.sleepUntil(quiet);

	const Settings codes = laws().constrain(settings);
	const uint32_t next = latches_.lastStart() ? lastFrame() + 1 : 0;
	const Duration blanking = laws().frameDuration(laws().frameRange().min) - mode_.readoutDuration;

	/* The restart is dated back to the last frame's end, so that no uncertain start can seem to precede it. */
	reschedule(codes, next + 1);
	return run(codes, next, { quiet, quiet }, next ? quiet + blanking : quiet);
}

/* From Idle, with no frame being read out. */
Status AdcsDriver::run(const Settings &codes, uint32_t frame, const Interval &halt, TimePoint due)
{
	latches_.record({
		.time = { halt.end, halt.end },
		.settings = codes,
		.restart = true,
		.invalidFrames = options_.invalidFrames,
	});

	PARCAM_TRY(load(codes));
	PARCAM_TRY(registers_.write(kError, kExposureError));

	/* The first row is read one exposure after RUN. */
	const Duration exposure = laws().exposure(codes.shutter);
	time_.sleepUntil(due - exposure);
	PARCAM_TRY(control(Control::Run));

	latches_.interrupt(halt, time_.now() + exposure);
	running_ = codes;
	runFrame_ = frame;
	return {};
}

Result<std::optional<FrameState>> AdcsDriver::stateOf(uint32_t sequence, std::span<const uint8_t> header)
{
	Result<std::optional<FrameState>> state = LatchedDriver::stateOf(sequence, header);

	/* A chip that starts afresh has no older settings to show. */
	if (state && *state && !live())
		(*state)->byDelay.reset();

	/* Without a write in this frame, there would never be another. */
	if (single() && !idleFrom_ && runFrame_ <= sequence)
		PARCAM_TRY(restartAfterFrame(wanted(sequence + 1), sequence + 1));

	return state;
}

Result<bool> AdcsDriver::breakOff(const Settings &settings)
{
	if (!streaming())
		return false;

	const Duration worthwhile = kFramesWorthBreaking * laws().frameDuration(laws().frameRange().min);
	if (latches_.nextStart() - time_.now() < worthwhile + writeTime())
		return false;

	const Settings codes = laws().constrain(settings);
	const uint32_t next = latches_.lastStart() ? lastFrame() + 1 : 0;

	/* Another restart would only bring the invalid frames again. */
	if (running_ == codes && next < runFrame_ + options_.invalidFrames)
		return false;

	reschedule(codes, next + 1);
	PARCAM_TRY(restartAfterFrame(codes, next));
	return true;
}

} /* namespace */

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring)
{
	return std::make_unique<AdcsDriver>(description, options, wiring);
}

} /* namespace parcam::sensor::adcs */
