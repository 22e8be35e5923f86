/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated receiver: captures a chip's frames, and sets the pace */

#include "receiver.h"

#include <algorithm>

namespace parcam::sim {

namespace {

/* A deadline from here on means none. The system's clock cannot count much further. */
constexpr TimePoint kDistantFuture{ Duration(4e18) };

/* No chip takes as long over a frame. */
constexpr Duration kLongestSilence = 2h;

/* How late a frame may be drawn. Short frames get the time that a busy scheduler needs. */
constexpr double kMaxFramesBehind = 2.0;
constexpr Duration kMinLateness = 40ms;

/* How long the free pace waits for an application to queue further ahead. */
constexpr Duration kQueuePatience = 150ms;

constexpr size_t kMaxSamples = size_t{ 64 } << 20;

/* Behind a bridge, a start is reported up to this many lines after the frame pulse has ended. */
constexpr unsigned int kMostLinesLate = 6;

using Input = ReceiverRules::Input;
using Lines = ReceiverRules::Lines;

} /* namespace */

Receiver::Receiver(Timeline &timeline, PixelArray &array, NightOptics &night, const StrobeLamp &strobe,
		   BridgeModel *bridge, Trace &trace, Faults &faults, const Options &options)
	: timeline_(timeline), array_(array), night_(night), strobe_(strobe), bridge_(bridge), trace_(trace),
	  faults_(faults), options_(options), rules_(*options.receiver),
	  delays_(Random(options.flaws.seed).fork(Draw::StartDelay))
{
}

Status Receiver::start(const capture::ReceiverFormat &format)
{
	const Raster &raster = format.raster;

	if (running_)
		return error(EBUSY, "simulated receiver: already started");
	if (raster.size.empty() || raster.size.area() > kMaxSamples || raster.bitDepth < 8 ||
	    raster.bitDepth > 16 || raster.firstDataLine > 16 - raster.bitDepth ||
	    raster.size.width % rules_.step.width || raster.size.height % rules_.step.height)
		return error(EINVAL, "simulated {} receiver: cannot capture {}x{} samples of {} bits from data line {}",
			     rules_.name, raster.size.width, raster.size.height, raster.bitDepth, raster.firstDataLine);

	raster_ = raster;
	storage_ = { raster.size, raster.bitDepth, rules_.input == Input::Csi2 && raster.bitDepth > 8 };
	storage_.stride = (storage_.bytesFor(raster.size.width) + rules_.strideStep - 1) / rules_.strideStep *
			  rules_.strideStep;

	PARCAM_TRY(array_.prepare(*options_.scene));
	catchUp();
	PARCAM_TRY(faults_.present("receiver"));
	PARCAM_TRY(toggled());

	faults_.receiverStarted();
	night_.rest();
	forgetFrames();
	running_ = true;
	setDemand(Demand::Full);
	trace_.setStreaming(true);
	return {};
}

void Receiver::stop()
{
	if (const Status status = running_ ? toggled() : Status(); !status)
		trace_.tell(status.error().message);

	running_ = false;
	detached_ = false;
	current_.reset();
	announcement_ = kNever;
	notices_.clear();
	for (Buffer &buffer : buffers_)
		buffer.held = false;

	trace_.setStreaming(false);
}

void Receiver::forgetFrames()
{
	current_.reset();
	announcement_ = kNever;
	notices_.clear();
	history_.clear();
	pulses_ = 0;
	trace_.setFrame(0);
}

void Receiver::catchUp()
{
	if (!freePace())
		timeline_.sleepUntil(systemTimebase().now());
}

Status Receiver::rewind()
{
	/* Time has passed since start(), while the application made its first request. */
	catchUp();
	forgetFrames();
	return {};
}

void Receiver::release(unsigned int index)
{
	if (index < buffers_.size())
		buffers_[index].held = false;
}

View Receiver::viewAt(uint32_t sequence, Duration time) const
{
	return { sequence, time, lightAt(options_.light, sequence), options_.scene,
		 std::lround(options_.motion * sequence), night_.filterOut(), night_.lampOn() };
}

View Receiver::currentView() const
{
	return running_ && !history_.empty() ? history_.back().view : viewAt(0, {});
}

void Receiver::startFrame(std::shared_ptr<const BusFrame> frame)
{
	if (!running_ || detached_ || (bridge_ && !bridge_->sending()))
		return;

	const bool samePulse = current_ && current_->frame->blank && current_->frame->start == frame->start;
	if (current_ && !samePulse)
		finish();

	if (!samePulse) {
		unsigned int late = pulsesOf(*frame).height;
		if (rules_.input == Input::Csi2)
			late += delays_.below(kMostLinesLate + 1);
		announcement_ = after(frame->start, frame->linePeriod * late);
		if (rules_.startEvents)
			announcement_ = after(announcement_, faults_.interruptDelay());
		pulses_++;
	}

	if (frame->blank) {
		current_ = { std::move(frame), currentView(), pulses_ - 1 };
		return;
	}

	if (history_.empty())
		firstStart_ = frame->start;

	const uint32_t sequence = history_.empty() ? 0 : history_.back().view.sequence + 1;
	night_.advance(frame->start);
	View view = viewAt(sequence, frame->start - firstStart_);
	view.strobeLux = strobe_.lux();
	view.strobeShare = [this, start = frame->start](Duration end, Duration exposure) {
		return strobe_.share(start + end, exposure);
	};
	current_ = { std::move(frame), std::move(view), pulses_ - 1 };
	trace_.setFrame(sequence);
	damage(*current_);
	faults_.frameStarted(*current_->frame);

	history_.push_back(*current_);
	if (history_.size() > Simulator::kTruthFrames)
		history_.pop_front();
}

void Receiver::damage(Reception &capture)
{
	for (Fault kind : { Fault::LostFrame, Fault::ShortFrame, Fault::CorruptFrame, Fault::StrayBits }) {
		if (faults_.take(kind)) {
			/* Always within the picture. */
			capture.fault = kind;
			capture.intact = std::lerp(0.1, 0.8, faults_.damage().uniform());
			return;
		}
	}
}

Size Receiver::pulsesOf(const BusFrame &frame) const
{
	return rules_.input == Input::Pins ? Size() : frame.pulses;
}

/* The chip's line after the last one that the receiver stores. */
unsigned int Receiver::linesOf(const Reception &capture) const
{
	const unsigned int sent = capture.frame->lines;
	const unsigned int window = pulsesOf(*capture.frame).height + raster_.size.height;

	if (capture.fault == Fault::ShortFrame)
		return static_cast<unsigned int>(std::min(sent, capture.frame->neededLines) * capture.intact);
	return raster_.wraps() || rules_.lines == Lines::Wrapped ? sent : std::min(sent, window);
}

TimePoint Receiver::due() const
{
	if (!current_)
		return kNever;

	const BusFrame &frame = *current_->frame;
	const unsigned int lines = rules_.input == Input::Csi2 ? frame.lines : linesOf(*current_);
	return std::min(announcement_, after(frame.start, frame.linePeriod * lines));
}

void Receiver::run()
{
	if (announcement_ <= timeline_.now())
		announce();
	else
		finish();
}

void Receiver::announce()
{
	if (std::exchange(announcement_, kNever) != kNever && current_->fault != Fault::LostFrame)
		notices_.push_back({ timeline_.now(), false, *current_ });
}

void Receiver::finish()
{
	announce();
	if (current_->fault != Fault::LostFrame)
		notices_.push_back({ timeline_.now(), true, *current_ });
	current_.reset();
}

std::optional<uint32_t> Receiver::frameAt(uint32_t pulse) const
{
	const auto found = std::ranges::find(history_, pulse, &Reception::pulse);
	return found == history_.end() ? std::nullopt : std::optional(found->view.sequence);
}

std::optional<FrameTruth> Receiver::truth(uint32_t sequence) const
{
	const auto found = std::ranges::find(history_, sequence, [](const Reception &c) { return c.view.sequence; });
	if (found == history_.end())
		return std::nullopt;

	const Readout &readout = found->frame->readout;
	return FrameTruth{ readout.valid && !found->fault, readout.exposure, readout.gain, array_.blackLevel(readout),
			   readout.flips, found->view.light, found->view.filterOut, found->view.lampOn,
			   found->frame->start, found->frame->start + found->frame->lines * found->frame->linePeriod };
}

std::optional<Readout> Receiver::lastValidReadout() const
{
	const auto found = std::find_if(history_.rbegin(), history_.rend(),
					[](const Reception &capture) { return capture.frame->readout.valid; });
	return found == history_.rend() ? std::nullopt : std::optional(found->frame->readout);
}

void Receiver::wake()
{
	const std::lock_guard lock(mutex_);
	woken_ = true;
	wakeUp_.notify_one();
}

/* Until that time on the system's clock. False if woken. */
bool Receiver::sleep(TimePoint until)
{
	std::unique_lock lock(mutex_);
	const auto woken = [this] { return woken_; };

	if (until >= kDistantFuture)
		wakeUp_.wait(lock, woken);
	else if (until > systemTimebase().now())
		wakeUp_.wait_until(lock, std::chrono::ceil<std::chrono::nanoseconds>(until), woken);

	return !std::exchange(woken_, false);
}

void Receiver::setDemand(Demand demand)
{
	demand_ = demand;
	queueKeptFull_ |= demand == Demand::Full;
}

/* Time stands still meanwhile, so a run does not depend on the machine's load. */
bool Receiver::awaitCaller(TimePoint deadline)
{
	if (!freePace() || deadline <= timeline_.now())
		return false;

	if (demand_ == Demand::None)
		return !sleep(kNever);
	if (demand_ == Demand::Short && queueKeptFull_)
		return queueKeptFull_ = !sleep(systemTimebase().now() + kQueuePatience);
	return false;
}

Result<capture::Event> Receiver::wait(TimePoint deadline)
{
	if (awaitCaller(deadline))
		return capture::NoEvent();

	const TimePoint began = timeline_.now();

	for (;;) {
		PARCAM_TRY(faults_.present("receiver"));
		if (detached_)
			return error(ENODEV, "simulated receiver: the device disappeared during this stream");

		const bool pending = !notices_.empty();
		TimePoint next = pending ? notices_.front().time : std::min(deadline, timeline_.nextDue());

		/* At the free pace, a wait that no frame can end would race on for ever. */
		if (freePace() && !pending && deadline >= kDistantFuture &&
		    (!running_ || next > began + kLongestSilence))
			next = kNever;

		if (!sleep(freePace() && next < kDistantFuture ? TimePoint() : next)) {
			if (!freePace())
				timeline_.sleepUntil(std::min(running_ ? next : deadline, systemTimebase().now()));
			return capture::NoEvent();
		}

		if (pending)
			return deliver();

		timeline_.sleepUntil(next);
		if (notices_.empty() && timeline_.now() >= deadline)
			return capture::NoEvent();
	}
}

capture::Event Receiver::deliver()
{
	const Notice notice = std::move(notices_.front());
	notices_.pop_front();

	const BusFrame &frame = *notice.capture.frame;
	const uint32_t sequence = notice.capture.pulse;
	if (!notice.end)
		return FrameStart{ sequence, notice.time, {} };

	/* With no event for a frame's start, the interrupt that stamps it comes at its end. */
	lastEnd_ = notice.time;
	if (const Duration delay = rules_.startEvents ? Duration() : faults_.interruptDelay(); delay > 0s) {
		lastEnd_ = after(lastEnd_, delay);
		timeline_.sleepUntil(lastEnd_);
	}

	const Duration allowed = std::max(kMinLateness, kMaxFramesBehind * frame.lines * frame.linePeriod);
	if (!freePace() && systemTimebase().now() - notice.time > allowed)
		return capture::FrameEnd{ sequence, std::nullopt };

	/* With no sync codes to tell by, only the receiver's own checks can find the damage. */
	if (notice.capture.fault == Fault::CorruptFrame && raster_.framing != Framing::SyncCodes)
		return capture::FrameEnd{ sequence, std::nullopt };

	return capture::FrameEnd{ sequence, fillBuffer(notice.capture) };
}

std::optional<capture::RasterBuffer> Receiver::fillBuffer(const Reception &capture)
{
	const auto buffer = std::ranges::find(buffers_, false, &Buffer::held);
	if (buffer == buffers_.end())
		return std::nullopt;

	if (const Status exposed = array_.expose(capture.view); !exposed) {
		trace_.tell(exposed.error().message);
		return std::nullopt;
	}

	LineWriter writer(storage_, raster_.firstDataLine, buffer->memory);
	if (bridge_ && !crossesBridge(*capture.frame))
		return std::nullopt;

	bool whole = capture.fault != Fault::ShortFrame && capture.frame->lines >= capture.frame->neededLines;
	if (raster_.wraps())
		drawStream(capture, writer);
	else
		whole = drawLines(capture, writer);

	if (!whole && rules_.lines == Lines::Counted)
		return std::nullopt;

	buffer->held = true;
	const auto index = static_cast<unsigned int>(buffer - buffers_.begin());
	return capture::RasterBuffer{ index, writer.written(), storage_ };
}

/* A frame's lines all have one timing, so one from its middle speaks for them. */
bool Receiver::crossesBridge(const BusFrame &frame)
{
	frame.draw(frame.neededLines / 2, array_, samples_);
	if (samples_.empty())
		return false;

	/* A chip that clocks out only its data is taken at its slowest: spread over the whole line. */
	const Duration pixel = frame.linePeriod / samples_.size();
	const unsigned int width = storage_.size.width;
	const auto samples = static_cast<unsigned int>(samples_.size() - frame.pulses.width);

	if (raster_.wraps())
		return bridge_->carries({ pixel, width * pixel, width, width, storage_.bitDepth });
	return bridge_->carries({ pixel, frame.linePeriod, samples, width, storage_.bitDepth });
}

void Receiver::garble(const Reception &capture, unsigned int line)
{
	constexpr unsigned int kLongestRun = 16;
	const auto first = static_cast<unsigned int>(capture.frame->neededLines * capture.intact);
	if (line < first || line > first + array_.random(first).below(kLongestRun))
		return;

	Random random = array_.random(line);
	std::ranges::generate(samples_, [&] { return static_cast<uint16_t>(random.next()); });
}

/* Returns whether the window was filled. Nothing is stored from a line on that is shorter than the window. */
bool Receiver::drawLines(const Reception &capture, LineWriter &writer)
{
	const Size pulses = pulsesOf(*capture.frame);

	for (unsigned int line = pulses.height; line < linesOf(capture); line++) {
		capture.frame->draw(line, array_, samples_);
		if (rules_.input == Input::Pins)
			samples_.resize(raster_.size.width);
		if (samples_.size() < pulses.width + raster_.size.width)
			return false;
		if (capture.fault == Fault::CorruptFrame)
			garble(capture, line);

		writer.write(std::span(samples_).subspan(pulses.width));
		if (capture.fault == Fault::StrayBits)
			writer.setStrayBits();
	}

	return linesOf(capture) >= pulses.height + raster_.size.height;
}

/* The board's logic cuts the run of samples into the window's lines. */
void Receiver::drawStream(const Reception &capture, LineWriter &writer)
{
	std::vector<uint16_t> run;
	for (unsigned int line = 0; line < linesOf(capture); line++) {
		capture.frame->draw(line, array_, samples_);
		run.insert(run.end(), samples_.begin(), samples_.end());
	}

	run.resize(std::min(run.size(), raster_.size.area()));
	for (size_t first = 0; first < run.size(); first += raster_.size.width)
		writer.write(std::span(run).subspan(first));
}

} /* namespace parcam::sim */
