/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the writes to a sensor, and matches its frames to requests */

#include "parcam/sequencing/sequencer.h"

#include <ranges>

#include "log.h"

namespace parcam::sequencing {

LOG_DEFINE_CATEGORY(Parcam)

namespace {

/* Enough for the ISP and the IPA on a small board. */
constexpr Duration kProcessingTime = 50ms;
/* In a shorter write window, waking late is a greater risk than writing an old plan. */
constexpr Duration kWorthWaiting = 500us;
/* A wait shorter than this is not worth the invalid frame that breaking it off costs. */
constexpr Duration kWorthBreakingOff = 250ms;
/* Beyond any crystal's error. */
constexpr double kRateTolerance = 0.04;

} /* namespace */

Sequencer::Sequencer(const board::Camera &camera, const sensor::Mode &mode, const board::ExposureTiming &timing)
	: camera_(camera), mode_(mode), receiver_(camera.hardware->receiver()), time_(*camera.hardware->wiring().time),
	  trigger_(timing.trigger, *camera.hardware, [this] { receiver_.wake(); }),
	  strobe_(timing.strobe, *camera.hardware)
{
}

Status Sequencer::start()
{
	LOG(Parcam, Debug) << camera_.id << ": starting in mode " << mode_.name;
	PARCAM_TRY(loop_.startReceiver());
	PARCAM_TRY(loop_.powerUp());
	PARCAM_TRY(trigger_.start());

	if (const std::string identity = driver_.identity(); !identity.empty())
		LOG(Parcam, Info) << camera_.id << ": " << identity;
	return {};
}

void Sequencer::stop()
{
	trigger_.stop();
	for (const Status &status : { strobe_.follow({}), loop_.stop() }) {
		if (!status)
			LOG(Parcam, Error) << camera_.id << ": " << status.error().message;
	}
}

Status Sequencer::restart(std::chrono::milliseconds pause)
{
	std::ignore = strobe_.follow({});

	/* Stopping takes back the buffers. */
	for (readMail(); heldBuffers_ && !interrupted_; readMail())
		mailbox_.wait(1s);
	if (interrupted_)
		return {};

	/* Leaves a number out, since the next frame does not follow the last. */
	sequenceBase_ += clock_.last() ? clock_.last()->start.sequence + 2 : 0;

	/* A sensor at fault may well refuse to stop. The reset that follows does not depend on it. */
	if (const Status status = loop_.stop(); !status)
		LOG(Parcam, Debug) << camera_.id << ": " << status.error().message;

	running_ = wantedStep();
	loop_.setMode(*running_);
	watchdog_.setTiming(*running_);

	time_.sleepFor(pause);
	return start();
}

Result<std::optional<Capture>> Sequencer::next()
{
	for (readMail(); !std::exchange(interrupted_, false); readMail()) {
		/* The sensor starts with the first request's settings. */
		if (!loop_.streaming() && plan_.targets.empty()) {
			mailbox_.wait(1s);
			continue;
		}

		if (wantedStep() != running_) {
			PARCAM_TRY(restart(0ms));
			continue;
		}

		PARCAM_TRY(steer());
		if (strobe_.enabled())
			PARCAM_TRY(strobe_.follow(forecast().toLight));

		const TimePoint overdue = overdueTime();
		/* Only a wait that begins overdue proves silence: SIGSTOP may strike at the end of any other. */
		const bool lastChance = time_.now() >= overdue;

		const TimePoint writing = loop_.writeIsDue() && !idle_ ? writeTime() : overdue;
		const Result<FrameAssembler::Event> event =
			loop_.wait(std::min({ writing, strobe_.due(), overdue }), demand());
		PARCAM_TRY(event);

		if (event->start)
			PARCAM_TRY(frameStarted());
		if (event->arrival) {
			Result<std::optional<Capture>> capture = frameEnded(*event->arrival);
			if (!capture || *capture)
				return capture;
		}
		if (lastChance && event->silent && !loop_.backlog())
			return watchdog_.silence(time_.now());
	}

	return std::nullopt;
}

void Sequencer::readMail()
{
	const uint32_t refusals = plan_.refusals;
	const Mailbox::Mail mail = mailbox_.take(plan_);
	interrupted_ |= mail.interrupt;

	for (unsigned int buffer : mail.releasedBuffers) {
		receiver_.release(buffer);
		heldBuffers_--;
	}

	if (plan_.refusals != refusals) {
		lastServed_.reset();
		pacer_.restart();
	}
	if (plan_.delays)
		driver_.setDelays(*plan_.delays);
	std::erase_if(plan_.targets, [this](const Target &target) { return target.request <= lastServed_; });

	if (trigger_.update(plan_.targets, *mode_.laws))
		LOG(Parcam, Warning) << camera_.id << ": trigger edges less than a frame apart are ignored";
}

Demand Sequencer::demand() const
{
	if (plan_.targets.empty() || heldBuffers_)
		return Demand::None;
	return trigger_.enabled() || plan_.targets.size() > driver_.latency() ? Demand::Full : Demand::Short;
}

const sensor::Mode *Sequencer::wantedStep() const
{
	return plan_.targets.empty() ? running_ : &mode_.runningAs(plan_.targets.front().settings.frame);
}

Sequencer::Order Sequencer::orderFor(const Target &target, unsigned int turn)
{
	return turn && target.second ? Order{ *target.second, 1 } : Order{ target.settings, 0 };
}

const sensor::Settings &Sequencer::place(const Order &order, uint32_t sequence)
{
	return orders_.push({ running_->laws->constrain(order.settings), order.channel, sequence }).settings;
}

/* By the codes, since a write may land late. A frame that mixes the two channels' codes has no channel. */
std::optional<unsigned int> Sequencer::channelOf(uint32_t sequence, const sensor::Settings &settings) const
{
	for (const Order &order : orders_ | std::views::reverse) {
		if (order.sequence <= sequence && order.settings.shutter == settings.shutter &&
		    order.settings.gain == settings.gain)
			return order.channel;
	}
	return std::ranges::any_of(orders_, &Order::channel) ? std::nullopt : std::optional(0U);
}

bool Sequencer::serves(const Target &target, unsigned int turn, uint32_t sequence,
		       const sensor::Settings &settings) const
{
	const unsigned int channel = orderFor(target, turn).channel;
	return channelOf(sequence, settings) == channel && (channel || target.accepts(settings, *mode_.laws));
}

trigger::Exposure Sequencer::exposureOf(const FrameStart &start, const sensor::Settings &settings) const
{
	/* However uncertain its start, a frame that follows an idle time was not exposed in it. */
	const TimePoint earliest = start.time - start.uncertainty;
	const TimePoint begin = earliest - mode_.laws->exposure(settings.shutter);
	return { earliest > lastRun_.max - running_->readoutDuration / 2 ? std::max(begin, lastRun_.min) : begin,
		 start.time + start.uncertainty + running_->readoutDuration };
}

Sequencer::Forecast Sequencer::forecast(std::optional<uint32_t> limit) const
{
	Forecast result;
	Pacer pacer = pacer_;
	unsigned int turn = turn_;
	auto target = plan_.targets.begin();
	const uint32_t next = clock_.last() ? clock_.last()->start.sequence + 1 : 0;
	const uint32_t firstOpen = limit.value_or(idle_ ? next : next + driver_.latency() - loop_.writeIsDue());
	FrameStart start{ next, driver_.nextFrameStart(), clock_.last() ? clock_.last()->start.uncertainty : 0s };

	/* The first open frame serves nobody yet, but the lamp may have to be lit for it before its write. */
	const auto end = plan_.targets.end();
	for (uint32_t sequence = clock_.nextToEnd(); sequence <= firstOpen && target != end; sequence++) {
		const bool open = sequence == firstOpen;
		const std::optional<sensor::Settings> expected =
			open ? orderFor(*target, turn).settings : driver_.expected(sequence);
		const sensor::FrameClock::Frame *timing = clock_.find(sequence);
		const sensor::Settings likely = expected.value_or(target->settings);
		if (sequence > next)
			start.time += mode_.laws->frameDuration(likely.frame);

		const trigger::Exposure exposure = exposureOf(timing ? timing->widened : start, likely);
		if (!expected || (sequence < next && !timing) ||
		    !(open || serves(*target, turn, sequence, *expected)) ||
		    !trigger_.allows(target->request, exposure.begin) || !strobe_.canLight(exposure)) {
			if (sequence == next && !open && trigger_.timeOf(target->request))
				result.blocked = orderFor(*target, turn);
		} else if (pacer.take({ (timing ? timing->start : start).time, likely.frame, target->interval })) {
			strobe_.include(result.toLight, exposure);
			turn = open ? turn : (target++)->second && !turn;
		}
	}

	if (target != end) {
		result.unserved = orderFor(*target, turn);
		result.triggered = trigger_.timeOf(target->request).has_value();
	}
	return result;
}

TimePoint Sequencer::overdueTime() const
{
	/* An idle chip owes at most the frame that it was reading out. */
	if (idle_)
		return forecast(0).triggered ? watchdog_.deadline(clock_.last()->start.time) : TimePoint::max();

	/* Some receivers report nothing of a stream until its second frame starts. */
	const Duration period = mode_.laws->frameDuration(orders_.back().settings.frame);
	const Duration unreported = clock_.last() ? 0s : std::max(period - running_->readoutDuration, Duration());
	return watchdog_.deadline(driver_.nextFrameStart() + unreported);
}

/* As early as possible, for safety; but as late as possible while a frame's statistics could still change the plan. */
TimePoint Sequencer::writeTime() const
{
	const sensor::WriteWindow window = driver_.writeWindow();
	const bool resultInTime =
		clock_.last()->start.time + running_->readoutDuration + kProcessingTime < window.closes;

	const bool newsToCome = heldBuffers_ || loop_.backlog() || (!clock_.underWay().empty() && resultInTime) ||
				!forecast().unserved;
	return newsToCome && window.closes - window.opens > kWorthWaiting ? window.closes : window.opens;
}

Status Sequencer::steer()
{
	if (!loop_.streaming()) {
		orders_.clear();
		idle_ = canIdle_ = trigger_.enabled() && driver_.startIdle();
		PARCAM_TRY(loop_.startSensor(place(orderFor(plan_.targets.front(), turn_), 0)));
		watchdog_.streamStarted(time_.now());
	}

	if (canIdle_)
		PARCAM_TRY(steerIdleChip());
	if (!clock_.last() || idle_)
		return {};
	const uint32_t current = clock_.last()->start.sequence;

	if (loop_.writeIsDue() && time_.now() >= writeTime()) {
		const bool second = plan_.idleSecond && !orders_.back().channel;
		const Order idle{ second ? *plan_.idleSecond : plan_.idle, second };
		PARCAM_TRY(loop_.write(place(forecast().unserved.value_or(idle), current + driver_.latency())));
	}

	if (const std::optional<Order> order = forecast().blocked;
	    order && !brokenOff_ && driver_.nextFrameStart() - time_.now() > kWorthBreakingOff) {
		const Result<bool> broken = driver_.breakOff(order->settings);
		PARCAM_TRY(broken);
		brokenOff_ = *broken;
		if (brokenOff_)
			place(*order, current + 1);
	}

	return {};
}

/* It runs only while a request has had its trigger and no frame that has surely begun will serve it. */
Status Sequencer::steerIdleChip()
{
	const sensor::FrameClock::Frame *last = clock_.last();
	const bool predicted = last && last->source == sensor::FrameClock::Source::Prediction;
	const uint32_t begun = last ? last->start.sequence + !predicted : 0;
	const Forecast ahead = forecast(receiver_.storage().heldUntilNextStart ? 0 : begun);

	if (!ahead.triggered) {
		idle_ = true;
		return driver_.idle(ahead.unserved ? ahead.unserved->settings : plan_.idle);
	}
	if (!std::exchange(idle_, false))
		return {};

	const sensor::Settings &settings = place(*ahead.unserved, begun);
	PARCAM_TRY(strobe_.lightNow(mode_.laws->exposure(settings.shutter) + 2 * running_->readoutDuration));
	lastRun_.min = time_.now();
	PARCAM_TRY(driver_.expose(settings));
	lastRun_.max = time_.now();
	watchdog_.heard(lastRun_.max);
	return {};
}

Status Sequencer::frameStarted()
{
	const sensor::FrameClock::Frame &frame = *clock_.last();
	brokenOff_ = false;
	watchdog_.heard(time_.now());
	watchdog_.heardLate(frame.start.sequence, time_.age(frame.start.time));
	PARCAM_TRY(watchdog_.frameStarted(frame));

	if (const std::optional<uint32_t> lost = loop_.abandonOverdueFrame())
		return skip(*lost, "frames start and never end; check the receiver's frame size and the pixel clock");
	return {};
}

Result<std::optional<Capture>> Sequencer::frameEnded(const Arrival &arrival)
{
	watchdog_.heard(time_.now());

	Result<std::optional<Capture>> capture = examine(arrival);
	if (!capture || !*capture) {
		if (arrival.buffer)
			receiver_.release(arrival.buffer->index);
		return capture;
	}

	heldBuffers_++;
	lastCaptured_ = (*capture)->info.start;
	(*capture)->info.blackColumns = std::move(arrival.frame->blackColumns);
	if ((*capture)->request) {
		lastServed_ = (*capture)->request;
		turn_ = plan_.targets.front().second && !turn_;
		plan_.targets.erase(plan_.targets.begin());
	}

	return capture;
}

Result<std::optional<Capture>> Sequencer::examine(const Arrival &arrival)
{
	const uint32_t sequence = arrival.sequence;
	const std::optional<double> black = arrival.frame ? arrival.frame->opticalBlack : std::nullopt;

	const Result<Watchdog::Verdict> verdict =
		watchdog_.frameEnded(clock_, { sequence, arrival.outcome(), arrival.behind, black }, driver_.latency());
	PARCAM_TRY(verdict);
	if (verdict->mayFollowStall)
		driver_.stalledBefore(sequence);

	const Result<std::optional<sensor::FrameState>> ended = driver_.frameEnded(sequence, arrival.header());
	PARCAM_TRY(ended);
	const std::optional<sensor::FrameState> &state = *ended;
	if (state)
		checkRate(state->actual.frame);

	/* No fault: the processor is behind. Frames that queued up for it would only grow stale. */
	if (heldBuffers_ >= 2 || ((heldBuffers_ || arrival.behind) && !arrival.buffer))
		return std::nullopt;

	const sensor::FrameClock::Frame *timing = clock_.find(sequence);
	const std::optional<unsigned int> channel = state ? channelOf(sequence, state->nominal) : std::nullopt;
	const Target *target = plan_.targets.empty() ? nullptr : &plan_.targets.front();

	std::string_view flaw = arrival.damage.empty() ? verdict->suspicion : arrival.damage;
	if (flaw.empty() && (!channel || !timing))
		flaw = "the frames' settings cannot be told; the control writes come too late";
	if (flaw.empty() && target && !serves(*target, turn_, sequence, state->nominal))
		flaw = "the sensor does not take the settings asked for; check its control lines";
	if (!flaw.empty()) {
		PARCAM_TRY(target ? skip(sequence, flaw) : Status());
		return std::nullopt;
	}

	const TimePoint start = timing->start.time;
	const trigger::Exposure exposure = exposureOf(timing->widened, state->actual);
	Pacer pacer = pacer_;
	const bool wanted = target && trigger_.allows(target->request, exposure.begin) &&
			    pacer.take({ start, state->actual.frame, target->interval });
	if (wanted && !strobe_.confirm(exposure)) {
		PARCAM_TRY(skip(sequence, "the strobe misses them; check the sensor's clock and strobe.rise_us"));
		return std::nullopt;
	}

	Capture capture{ std::nullopt,
			 { sequenceBase_ + sequence, start, state->actual, black, state->byDelay, {}, *channel },
			 arrival.frame->rows,
			 arrival.buffer->index };
	capture.period = state->period;

	if (target)
		watchdog_.served();
	if (wanted) {
		pacer_ = pacer;
		capture.request = target->request;
		capture.info.edge = trigger_.edgeOf(target->request);
	} else if (plan_.meteringInterval <= 0s || heldBuffers_ || start - lastCaptured_ < plan_.meteringInterval ||
		   !strobe_.lit(exposure)) {
		return std::nullopt;
	}
	return capture;
}

void Sequencer::checkRate(sensor::FrameCode length)
{
	const double rate = clock_.rate().value_or(1.0);
	if (std::abs(rate - 1.0) <= kRateTolerance || std::exchange(warnedOfRate_, true))
		return;

	const double expected = 1s / mode_.laws->frameDuration(length);
	LOG(Parcam, Warning) << fmt::format("{}: frames come at {:.2f} fps, not the expected {:.2f} fps, so exposure "
					    "times are wrong too; check the sensor's clock against the board file. ",
					    camera_.id, expected / rate, expected)
			     << camera_.sensor->properties().rateHint;
}

Status Sequencer::skip(uint32_t sequence, std::string_view reason)
{
	LOG(Parcam, Debug) << camera_.id << ": skipping frame " << sequence << " (if it lasts: " << reason << ")";
	return watchdog_.skipped(sequence, reason);
}

} /* namespace parcam::sequencing */
