/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor and its receiver, run by hand */

#include "bench.h"

#include <algorithm>

namespace parcam::doctor {

Bench::Bench(const board::Camera &camera, const sensor::Mode &mode)
	: mode_(mode), receiver_(camera.hardware->receiver()), time_(*camera.hardware->wiring().time),
	  driver_(camera.sensor->createDriver(camera.hardware->wiring())), deframer_(mode.raster)
{
}

Bench::~Bench()
{
	/* Whatever fails here has failed before, and has been reported. */
	if (powered_) {
		std::ignore = driver_->stop();
		std::ignore = driver_->powerDown();
	}

	receiver_.stop();
}

Status Bench::startReceiver()
{
	return receiver_.start(board::receiverFormat(mode_));
}

Status Bench::powerUp()
{
	powered_ = true;
	return driver_->powerUp();
}

Status Bench::startSensor(const sensor::Settings &settings)
{
	PARCAM_TRY(receiver_.rewind());
	return driver_->start(mode_, settings);
}

Status Bench::start(const sensor::Settings &settings)
{
	PARCAM_TRY(startReceiver());
	PARCAM_TRY(powerUp());
	return startSensor(settings);
}

sensor::Settings Bench::darkest() const
{
	const sensor::Laws &laws = *mode_.laws;
	return laws.constrain(
		{ laws.shutterRange().min, laws.gainRange().min, laws.frameRange().min, laws.defaultOffset() });
}

Result<Bench::Ending> Bench::next(const sensor::Settings &settings)
{
	if (const std::optional<unsigned int> index = std::exchange(held_, std::nullopt))
		receiver_.release(*index);

	/* Room for a clock that is several times too slow. */
	const Duration patience = 1s + 8 * mode_.laws->frameDuration(settings.frame);
	const TimePoint overdue = time_.now() + patience;

	while (time_.now() < overdue) {
		if (writeDue_ && time_.now() >= driver_->writeWindow().opens) {
			writeDue_ = false;
			PARCAM_TRY(driver_->write(settings));
		}

		receiver_.expect(driver_->nextFrameStart());
		const Result<capture::Event> event =
			receiver_.wait(writeDue_ ? std::min(driver_->writeWindow().opens, overdue) : overdue);
		PARCAM_TRY(event);

		if (const auto *start = std::get_if<FrameStart>(&*event)) {
			/* A predicted start comes again, as measured. */
			writeDue_ |= !std::erase_if(starts_, [&](const FrameStart &known) {
				return known.sequence == start->sequence;
			});
			starts_.push_back(*start);
			PARCAM_TRY(driver_->frameStarted(*start));
		} else if (const auto *end = std::get_if<capture::FrameEnd>(&*event)) {
			const auto found = std::ranges::find(starts_, end->sequence, &FrameStart::sequence);
			const auto began = found == starts_.end() ? std::nullopt : std::optional(*found);
			Ending ending{ began, end->sequence, {} };

			std::erase_if(starts_,
				      [&](const FrameStart &known) { return known.sequence <= end->sequence; });
			if (end->buffer) {
				held_ = end->buffer->index;
				ending.buffer = receiver_.fetch(*end->buffer);
			}
			return ending;
		}
	}

	if (!starts_.empty())
		return error(ETIMEDOUT, "frames start and never end; check the line sync, the pixel clock and their "
					"polarities in the overlay or capture.bridge");
	return error(ETIMEDOUT,
		     "no frame for {:.1f} s; check the sensor's power and clock, the frame sync line and its polarity "
		     "in the overlay or capture.bridge",
		     toSeconds(patience));
}

Result<Bench::Take> Bench::take(const sensor::Settings &settings)
{
	const Result<Ending> ending = next(settings);
	PARCAM_TRY(ending);

	Result<capture::Frame> frame = error(EIO, "the receiver flags them as bad; check its clock edge and sync "
						  "polarities in the overlay or capture.bridge");
	if (ending->buffer)
		frame = deframer_.deframe(*ending->buffer);

	const Result<std::optional<sensor::FrameState>> state =
		driver_->frameEnded(ending->sequence, frame ? frame->header : std::span<const uint8_t>());
	PARCAM_TRY(state);
	return Take{ *ending, frame, *state && (*state)->nominal == settings };
}

Result<Bench::Take> Bench::hold(const sensor::Settings &settings)
{
	/* A busy machine loses most frames. */
	constexpr unsigned int kMostFrames = 48;
	const Size least = capture::leastWindow(receiver_.storage().stored(mode_.raster));

	std::optional<uint32_t> first;
	for (unsigned int count = 0; count < kMostFrames; count++) {
		Result<Take> taken = take(settings);
		PARCAM_TRY(taken);
		if (!taken->arrived)
			continue;

		first = first.value_or(taken->sequence);
		if (taken->sequence < *first + sensor::Delays::kMost || !taken->buffer)
			continue;

		/* The deframer cannot judge that: the picture may not be where it looks. */
		const Result<capture::StoredLines> stored = capture::StoredLines::of(mode_.raster, *taken->buffer);
		if (stored && stored->arrived(least.height - 1) >= least.width)
			return taken;
	}

	return error(EIO, "none of {} frames came whole and with the settings asked for", kMostFrames);
}

sensor::Samples unpackWindow(const Raster &sent, const capture::RasterBuffer &buffer)
{
	const Raster raster = buffer.storage.stored(sent);
	const unsigned int width = raster.size.width;
	sensor::Samples samples{ { width, 0 }, (1U << raster.bitDepth) - 1, {} };
	samples.values.reserve(raster.size.area());

	const Result<capture::StoredLines> stored = capture::StoredLines::of(raster, buffer);
	capture::UnpackedLines line;
	line.resize(width, 1);

	for (size_t y = 0; stored && y < raster.size.height && stored->arrived(y) >= width; y++) {
		stored->unpack(y, 0, width, line[0]);
		samples.values.insert(samples.values.end(), line[0], line[0] + width);
		samples.size.height++;
	}
	return samples;
}

} /* namespace parcam::doctor */
