/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver and its chip's model, in the loop that a pipeline handler runs */

#include "rig.h"

namespace parcam::test {

using namespace sensor;

namespace {

std::vector<uint8_t> headerOf(const Raster &raster, const std::optional<capture::RasterBuffer> &buffer)
{
	const unsigned int samples = raster.framing == Framing::SerialStream ? 8 : 1;
	if (!buffer || buffer->data.size() < raster.headerBytes * samples)
		return {};

	std::vector<uint8_t> header(raster.headerBytes);
	for (size_t i = 0; i < header.size() * samples; i++)
		header[i / samples] = samples == 1 ? buffer->data[i] : header[i / samples] << 1 | (buffer->data[i] & 1);
	return header;
}

} /* namespace */

DriverRig::DriverRig(const std::string &keys, const std::string &simulateKeys)
	: description(describeCamera(keys)), mode(description->modes()[0])
{
	const auto document = yaml::Document::parse("{ pace: free, scene: flat, " + simulateKeys + " }", "board.yaml");
	simulator_ = sim::Simulator::create(description->properties().name, document->root());
	EXPECT_OK(document->finish());
	wiring = simulator_->wiring();
}

DriverRig::~DriverRig()
{
	if (driver_) {
		stop();
		EXPECT_OK(driver_->powerDown());
	}
	for (const std::string &violation : simulator_->violations())
		ADD_FAILURE() << violation;
}

void DriverRig::start(const Settings &first)
{
	if (!driver_) {
		driver_ = description->createDriver(wiring);
		ASSERT_OK(driver_->powerUp());
	}

	stop();
	settings = [first] { return first; };
	ASSERT_OK(simulator_->receiver().start({ mode.raster, mode.format.cfa, mode.pixelRate, mode.readoutDuration,
						 mode.lineDuration }));
	clock_ = { mode.lineDuration, mode.readoutDuration };
	ASSERT_OK(driver_->start(mode, first, clock_));
	subFrames_.emplace([this](uint32_t sequence) { return driver_->pulsesIn(sequence); });
}

void DriverRig::stop()
{
	EXPECT_OK(driver_->stop());
	simulator_->receiver().stop();
	writeAt_.reset();
	frames_.clear();
}

std::vector<DriverRig::FrameRecord> DriverRig::run(size_t count)
{
	ended_.clear();
	const Duration slack = 1ms + mode.lineDuration + uncertainty;
	while (ended_.size() < count) {
		if (!step(std::max(time().now(), driver_->nextFrameStart()) + mode.readoutDuration + slack)) {
			ADD_FAILURE() << "frames stopped after " << current_;
			ended_.resize(count);
		}
	}

	return ended_;
}

DriverRig::FrameRecord DriverRig::nextValid()
{
	for (int i = 0; i < 4; i++) {
		if (const FrameRecord frame = run(1)[0]; frame.state)
			return frame;
	}

	ADD_FAILURE() << "no valid frame";
	return { .state = FrameState() };
}

void DriverRig::runFor(Duration duration)
{
	const TimePoint end = time().now() + duration;
	while (time().now() < end && step(end)) {
	}
}

bool DriverRig::step(TimePoint deadline)
{
	const bool writeFirst = writeAt_ && *writeAt_ < deadline;
	const Result<capture::Event> event = simulator_->receiver().wait(writeFirst ? *writeAt_ : deadline);
	EXPECT_OK(event);

	if (const auto *pulse = std::get_if<FrameStart>(&*event)) {
		if (const std::optional<FrameStart> start = subFrames_->started(*pulse))
			started(*start);
	} else if (const auto *end = std::get_if<capture::FrameEnd>(&*event)) {
		using Content = capture::SubFrames::Content;
		const std::optional<uint32_t> frame = simulator_->frameAt(end->sequence);
		const auto ending = subFrames_->ended(end->sequence, frame ? Content::Picture : Content::Blank);

		/* The driver must foresee each sub-frame, with no help from the buffers. */
		EXPECT_EQ(ending ? std::optional(ending->sequence) : std::nullopt, frame);
		EXPECT_TRUE(!ending || ending->trusted);
		if (ending)
			ended({ ending->sequence, end->buffer });
		else if (end->buffer)
			simulator_->receiver().release(end->buffer->index);
	} else if (writeFirst) {
		write();
	} else {
		return false;
	}

	return true;
}

void DriverRig::started(const FrameStart &start)
{
	/* A write whose time came while the driver was busy. */
	if (writeAt_)
		write();

	FrameRecord &frame = frames_[start.sequence];
	frame.start = start.time;
	if (uncertainty == Duration()) {
		EXPECT_LE(start.time, driver_->nextFrameStart() + mode.lineDuration) << "frame " << start.sequence;
	}
	if (uniform() < loss)
		return;

	current_ = start.sequence;
	clock_.started({ start.sequence, start.time + (2 * uniform() - 1) * uncertainty, uncertainty });

	/* The window's two edges are where a driver is most likely to be wrong. */
	const auto [opens, closes] = driver_->writeWindow();
	writeAt_ = opens + std::clamp(2 * uniform() - 0.5, 0.0, 1.0) * (closes - opens);

	if (uniform() < lateness) {
		time().sleepUntil(closes + std::pow(uniform(), 3) * 2 * mode.readoutDuration);
		write();
	} else if (*writeAt_ <= time().now()) {
		write();
	}
}

void DriverRig::write()
{
	writeAt_.reset();

	const uint32_t target = current_ + driver_->latency();
	const Settings wanted = settings();
	ASSERT_OK(driver_->write(wanted));

	frames_[target].asked = laws().constrain(wanted);
	frames_[target].foreseen = driver_->expected(target);
}

void DriverRig::ended(const capture::FrameEnd &end)
{
	/* A receiver that loses a frame still tells of its end, but has no header. */
	const std::vector<uint8_t> header = headerOf(mode.raster, uniform() < loss ? std::nullopt : end.buffer);
	const Result<std::optional<FrameState>> state = driver_->frameEnded(end.sequence, header);
	EXPECT_OK(state);

	FrameRecord &frame = frames_[end.sequence];
	frame.sequence = end.sequence;
	frame.state = state ? *state : std::nullopt;
	if (frame.state)
		checkTruth(frame);
	if (frame.state && end.buffer && inspect)
		inspect(frame, *end.buffer);
	if (end.buffer)
		simulator_->receiver().release(end.buffer->index);
	ended_.push_back(frame);
}

void DriverRig::checkTruth(const FrameRecord &frame)
{
	SCOPED_TRACE(fmt::format("{} frame {}", mode.name, frame.sequence));
	const Settings actual = trueDelays ? frame.state->byDelay.value().with(*trueDelays) : frame.state->actual;
	const sim::FrameTruth truth = simulator_->truth(frame.sequence).value();

	ASSERT_TRUE(truth.valid);
	EXPECT_NEAR(laws().exposure(actual.shutter).count(), truth.exposure.count(), 10);
	EXPECT_NEAR(laws().gain(actual.gain) / truth.gain, 1.0, 1e-4);
	EXPECT_EQ(mode.flips, truth.flips);

	if (const auto before = frames_.find(frame.sequence - 1); before != frames_.end()) {
		const Duration period = frame.state->period.value_or(laws().frameDuration(actual.frame));
		const Duration gap = frame.start - before->second.start;

		/* A restart's pause is measured, which takes both starts. */
		if (frame.state->period || !loss || !description->properties().name.starts_with("adcs")) {
			EXPECT_NEAR(period / gap, 1.0, 1e-5 + 2 * uncertainty / gap);
		}
	}

	/* Dark current adds to black in long or amplified exposures. */
	if (truth.exposure * truth.gain > 100ms)
		return;

	/* A Sharp part's black has an error of its own, which grows with gain. */
	const bool analogueOffset = laws().offsetRange().min != laws().offsetRange().max;
	EXPECT_NEAR(laws().blackLevel(actual.offset), truth.blackLevel, analogueOffset ? 6 + truth.gain : 2);
}

Settings DriverRig::settingsFor(Duration exposure, double gain) const
{
	const ShutterCode shutter = laws().shutterCode(exposure, Rounding::Nearest);
	return laws().constrain({ shutter, laws().gainCode(gain, Rounding::Nearest), laws().shortestFrame(shutter),
				  laws().defaultOffset() });
}

Settings DriverRig::randomSettings()
{
	const auto pick = [this]<typename T>(Range<T> range) {
		return T{ std::uniform_int_distribution<uint32_t>(range.min.value, range.max.value)(random_) };
	};

	FrameCode frame = laws().frameRange().min;
	if (uniform() < 0.5)
		frame = laws().frameCode(std::pow(10.0, uniform()) * laws().frameDuration(frame), Rounding::Up);

	const ShutterCode longest = laws().longestShutter(frame);
	const ShutterCode shutter = uniform() < 0.2 ? longest : pick(Range{ laws().shutterRange().min, longest });
	return { shutter, pick(laws().gainRange()), frame, pick(laws().offsetRange()) };
}

} /* namespace parcam::test */
