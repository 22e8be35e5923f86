/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the writes to a sensor, and matches its frames to requests */

#include "parcam/sequencing/sequencer.h"

#include <algorithm>
#include <ranges>

#include "log.h"

namespace parcam::sequencing {

LOG_DEFINE_CATEGORY(Parcam)

namespace {

/* Enough for the ISP and the IPA on a small board. */
constexpr Duration kProcessingTime = 50ms;
/* In a shorter write window, waking again is a greater risk than missing news. */
constexpr Duration kWorthWaiting = 500us;
/* A wait shorter than this is not worth the invalid frame that breaking it off costs. */
constexpr Duration kWorthBreakingOff = 250ms;

} /* namespace */

Sequencer::Sequencer(const board::Camera &camera, const sensor::Mode &mode)
	: camera_(camera), mode_(mode), receiver_(camera.hardware->receiver()),
	  time_(*camera.hardware->wiring().time),
	  driver_(camera.sensor->createDriver(camera.hardware->wiring())),
	  mailbox_([this] { receiver_.wake(); }),
	  watchdog_(mode, camera.watchdog)
{
}

Sequencer::~Sequencer()
{
	stop();
}

Status Sequencer::start()
{
	/* On some boards the receiver's driver supplies the sensor's clock, so it comes first. */
	PARCAM_TRY(receiver_.start(board::receiverFormat(mode_)));
	intake_.emplace(receiver_, mode_.raster, *driver_);

	powered_ = true;
	PARCAM_TRY(driver_->powerUp());

	if (const std::string identity = driver_->identity(); !identity.empty())
		LOG(Parcam, Info) << camera_.id << ": " << identity;
	return {};
}

/* Every step is tried, whatever became of the one before. */
Status Sequencer::shutDown()
{
	const Status stopped = std::exchange(streaming_, false) ? driver_->stop() : Status();
	const Status unpowered = std::exchange(powered_, false) ? driver_->powerDown() : Status();
	if (intake_) {
		intake_.reset();
		receiver_.stop();
	}

	return stopped ? unpowered : stopped;
}

void Sequencer::stop()
{
	if (const Status status = shutDown(); !status)
		LOG(Parcam, Error) << camera_.id << ": " << status.error().message;
}

Status Sequencer::restart(std::chrono::milliseconds pause)
{
	/* Stopping takes back the buffers. */
	for (readMail(); heldBuffers_ && !interrupted_; readMail())
		mailbox_.wait(1s);
	if (interrupted_)
		return {};

	/* A sensor at fault may well refuse to stop. The reset that follows does not depend on it. */
	if (const Status status = shutDown(); !status)
		LOG(Parcam, Debug) << camera_.id << ": " << status.error().message;

	/* Leaves a number out, since the next frame does not follow the last. */
	sequenceBase_ += current_ ? current_->sequence + 2 : 0;
	underWay_.clear();
	current_.reset();
	nextToEnd_ = 0;

	time_.sleepFor(pause);
	return start();
}

Result<std::optional<Capture>> Sequencer::next()
{
	for (readMail(); !std::exchange(interrupted_, false); readMail()) {
		/* The sensor starts with the first request's settings. */
		if (!streaming_ && plan_.targets.empty()) {
			mailbox_.wait(1s);
			continue;
		}

		PARCAM_TRY(steer());

		const TimePoint due = driver_->nextFrameStart();
		receiver_.expect(due);
		receiver_.setDemand(demand());

		const TimePoint overdue = watchdog_.deadline(current_ ? due : due + firstBlanking_);
		/* Only a wait that begins overdue proves silence: SIGSTOP may strike at the end of any other. */
		const bool lastChance = time_.now() >= overdue;
		const bool writePending = current_ && !written_;

		const Result<Intake::Event> event =
			intake_->wait(writePending ? std::min(writeTime(), overdue) : overdue);
		PARCAM_TRY(event);

		if (const auto *start = std::get_if<FrameStart>(&*event)) {
			PARCAM_TRY(frameStarted(*start, due));
		} else if (const auto *arrival = std::get_if<Arrival>(&*event)) {
			Result<std::optional<Capture>> capture = frameEnded(*arrival);
			if (!capture || *capture)
				return capture;
		} else if (lastChance && intake_->quiet()) {
			return watchdog_.silence(time_.now());
		}
	}

	return std::nullopt;
}

void Sequencer::readMail()
{
	Mailbox::Mail mail = mailbox_.take();

	for (unsigned int buffer : mail.releasedBuffers) {
		receiver_.release(buffer);
		heldBuffers_--;
	}

	if (mail.plan) {
		if (mail.plan->refusals != plan_.refusals) {
			lastServed_.reset();
			pacer_.restart();
		}

		plan_ = std::move(*mail.plan);
		if (plan_.delays)
			driver_->setDelays(*plan_.delays);
		std::erase_if(plan_.targets,
			      [this](const Target &target) { return target.request <= lastServed_; });
	}

	interrupted_ |= mail.interrupt;
}

capture::Demand Sequencer::demand() const
{
	if (plan_.targets.empty() || heldBuffers_ || intake_->backlog())
		return capture::Demand::None;
	return plan_.targets.size() > driver_->latency() ? capture::Demand::Full : capture::Demand::Short;
}

Sequencer::Order Sequencer::orderFor(const Target &target, unsigned int turn) const
{
	return turn && target.second ? Order{ *target.second, 1 } : Order{ target.settings, 0 };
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

const sensor::Settings &Sequencer::place(Order order, uint32_t sequence)
{
	return orders_.push({ mode_.laws->constrain(order.settings), order.channel, sequence }).settings;
}

Sequencer::Forecast Sequencer::forecast() const
{
	Forecast result;
	Pacer pacer = pacer_;
	unsigned int turn = turn_;
	auto target = plan_.targets.begin();
	const uint32_t next = current_->sequence + 1;
	const uint32_t firstOpen = current_->sequence + driver_->latency() + (written_ ? 1 : 0);

	for (uint32_t sequence = nextToEnd_; sequence < firstOpen && target != plan_.targets.end(); sequence++) {
		const std::optional<sensor::Settings> expected = driver_->expected(sequence);
		if (expected && serves(*target, turn, sequence, *expected)) {
			const auto ahead = static_cast<int32_t>(sequence - current_->sequence);
			const TimePoint start = current_->time + ahead * mode_.laws->frameDuration(expected->frame);
			if (pacer.take({ start, expected->frame, target->interval }))
				turn = (target++)->second && !turn;
		} else if (sequence == next) {
			result.blocked = orderFor(*target, turn);
		}
	}

	if (target != plan_.targets.end())
		result.unserved = orderFor(*target, turn);
	return result;
}

/* As early as possible, for safety; but not before what could still change the settings. */
TimePoint Sequencer::writeTime() const
{
	const sensor::WriteWindow window = driver_->writeWindow();
	const bool readingOut = nextToEnd_ <= current_->sequence;
	const bool resultInTime = current_->time + mode_.readoutDuration + kProcessingTime < window.closes;

	const bool newsToCome = heldBuffers_ || (readingOut && resultInTime) || !forecast().unserved;
	return newsToCome && window.closes - window.opens > kWorthWaiting ? window.closes : window.opens;
}

Status Sequencer::steer()
{
	if (!streaming_) {
		streaming_ = true;
		PARCAM_TRY(receiver_.rewind());

		orders_.clear();
		const sensor::Settings &first = place(orderFor(plan_.targets.front(), turn_), 0);
		PARCAM_TRY(driver_->start(mode_, first));
		firstBlanking_ = std::max(mode_.laws->frameDuration(first.frame) - mode_.readoutDuration, Duration());
		watchdog_.streamStarted(time_.now());
	}

	if (!current_)
		return {};

	const TimePoint unmoved = driver_->nextFrameStart();

	if (!written_ && time_.now() >= writeTime()) {
		const bool second = plan_.idleSecond && !orders_.back().channel;
		const Order order = forecast().unserved.value_or(Order{ second ? *plan_.idleSecond : plan_.idle, second });
		written_ = true;
		PARCAM_TRY(driver_->write(place(order, current_->sequence + driver_->latency())));
	}

	if (const std::optional<Order> order = forecast().blocked;
	    order && !brokenOff_ && driver_->nextFrameStart() - time_.now() > kWorthBreakingOff) {
		const Result<bool> broken = driver_->breakOff(order->settings);
		PARCAM_TRY(broken);
		brokenOff_ = *broken;
		if (brokenOff_)
			place(*order, current_->sequence + 1);
	}

	if (driver_->nextFrameStart() != unmoved)
		watchdog_.retimed();
	return {};
}

Status Sequencer::frameStarted(const FrameStart &start, TimePoint due)
{
	watchdog_.heard(time_.now());
	const Result<FrameStart> bounded = watchdog_.frameStarted(start, due);
	PARCAM_TRY(bounded);
	watchdog_.heardLate(start.sequence, time_.age(start.time));

	/* The measured time of a start that was predicted. */
	if (!underWay_.empty() && underWay_.back().sequence == start.sequence) {
		current_ = underWay_.back() = start;
		return driver_->frameStarted(*bounded);
	}

	current_ = start;
	written_ = false;
	brokenOff_ = false;

	underWay_.push_back(start);
	if (underWay_.size() > capture::Receiver::kBufferCount + intake_->backlog()) {
		nextToEnd_ = underWay_.front().sequence + 1;
		underWay_.pop_front();
		PARCAM_TRY(skip(nextToEnd_ - 1,
				"frames start and never end; check the receiver's frame size and the pixel clock"));
	}

	return driver_->frameStarted(*bounded);
}

Result<std::optional<Capture>> Sequencer::frameEnded(const Arrival &arrival)
{
	watchdog_.heard(time_.now());
	nextToEnd_ = std::max(nextToEnd_, arrival.sequence + 1);

	Result<std::optional<Capture>> capture = examine(arrival);
	std::erase_if(underWay_, [&](const FrameStart &start) { return start.sequence <= arrival.sequence; });

	if (!capture || !*capture) {
		if (arrival.buffer)
			receiver_.release(*arrival.buffer);
		return capture;
	}

	heldBuffers_++;
	lastCaptured_ = (*capture)->info.start;
	if ((*capture)->request) {
		lastServed_ = (*capture)->request;
		turn_ = plan_.targets.front().second && !turn_;
		plan_.targets.erase(plan_.targets.begin());
		watchdog_.served();
	}

	return capture;
}

Result<std::optional<Capture>> Sequencer::examine(const Arrival &arrival)
{
	const auto &[sequence, buffer, frame, behind] = arrival;

	Watchdog::Arrival health = Watchdog::Arrival::Missing;
	if (buffer)
		health = frame && !frame->damagedRows ? Watchdog::Arrival::Whole : Watchdog::Arrival::Damaged;
	if (behind)
		watchdog_.excuseLosses(sequence);
	PARCAM_TRY(watchdog_.frameEnded(sequence, health, driver_->latency()));
	if (watchdog_.mayFollowStall())
		driver_->stalledBefore(sequence);

	/* A frame whose settings cannot be told may be the only one to show that the chip has lost them. */
	if (frame && frame->opticalBlack)
		watchdog_.checkBlack(sequence, *frame->opticalBlack, driver_->latency());

	const Result<std::optional<sensor::FrameState>> state =
		driver_->frameEnded(sequence, frame ? frame->header : std::span<const uint8_t>());
	PARCAM_TRY(state);

	const auto start = std::ranges::find(underWay_, sequence, &FrameStart::sequence);
	std::optional<FrameInfo> info;
	const std::optional<unsigned int> channel = *state ? channelOf(sequence, (*state)->nominal) : std::nullopt;
	if (channel && start != underWay_.end()) {
		info = { sequenceBase_ + sequence, start->time, (*state)->actual,
			 frame ? frame->opticalBlack : std::nullopt, (*state)->byDelay };
		info->channel = *channel;
		if (frame)
			info->blackColumns = frame->blackColumns;
		if (const std::optional<std::string> warning = rateMonitor_.check(*info, *mode_.laws))
			LOG(Parcam, Warning)
				<< camera_.id << ": " << *warning << ". " << camera_.sensor->properties().rateHint;
	}

	/* No fault: the processor is behind. Frames that queued up for it would only grow stale. */
	if (heldBuffers_ >= 2 || ((heldBuffers_ || behind) && !buffer))
		return std::nullopt;

	std::optional<Capture> spare;
	if (health == Watchdog::Arrival::Whole && info && meteringIsDue(info->start))
		spare = { std::nullopt, *info, frame->rows, *buffer };
	if (plan_.targets.empty())
		return spare && !watchdog_.suspicion() ? spare : std::nullopt;

	if (!frame)
		PARCAM_TRY(skip(sequence, frame.error().message));
	else if (frame->damagedRows)
		PARCAM_TRY(skip(sequence, "lines arrive damaged; check the data lines and the clock edge"));
	else if (const std::optional<std::string_view> suspicion = watchdog_.suspicion())
		PARCAM_TRY(skip(sequence, *suspicion));
	else if (!info)
		PARCAM_TRY(skip(sequence, "the frames' settings cannot be told; the control writes come too late"));
	else if (!serves(plan_.targets.front(), turn_, sequence, (*state)->nominal))
		PARCAM_TRY(skip(sequence, "the sensor does not take the settings asked for; check its control lines"));
	else if (pacer_.take({ info->start, info->settings.frame, plan_.targets.front().interval }))
		return Capture{ plan_.targets.front().request, *info, frame->rows, *buffer, {}, (*state)->period };
	else {
		watchdog_.served();
		return spare;
	}

	return std::nullopt;
}

bool Sequencer::meteringIsDue(TimePoint start) const
{
	return plan_.meteringInterval > 0s && !heldBuffers_ && start - lastCaptured_ >= plan_.meteringInterval;
}

Status Sequencer::skip(uint32_t sequence, std::string_view reason)
{
	LOG(Parcam, Debug) << camera_.id << ": skipping frame " << sequence << " (if it lasts: " << reason << ")";
	return watchdog_.skipped(sequence, reason);
}

} /* namespace parcam::sequencing */
