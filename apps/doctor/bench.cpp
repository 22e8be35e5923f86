/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture loop as bring-up uses it */

#include "bench.h"

#include <algorithm>

namespace parcam::doctor {

Bench::Bench(const board::Camera &camera, const sensor::Mode &mode)
	: mode_(mode), receiver_(camera.hardware->receiver()), time_(*camera.hardware->wiring().time),
	  loop_(*camera.sensor, *camera.hardware, mode)
{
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

Result<Bench::Take> Bench::take(const sensor::Settings &settings)
{
	if (const std::optional<unsigned int> index = std::exchange(held_, std::nullopt))
		receiver_.release(*index);

	/* Room for a clock that is several times too slow. */
	const Duration patience = 1s + 8 * mode_.laws->frameDuration(settings.frame);
	const TimePoint overdue = time_.now() + patience;

	while (time_.now() < overdue || loop_.backlog()) {
		if (loop_.writeIsDue() && time_.now() >= driver().writeWindow().opens)
			PARCAM_TRY(loop_.write(settings));

		/* A frame that is being deframed ends the wait when it is done. */
		const TimePoint latest = loop_.backlog() ? time_.now() + patience : overdue;
		const Result<sequencing::FrameAssembler::Event> event =
			loop_.wait(loop_.writeIsDue() ? std::min(driver().writeWindow().opens, latest) : latest);
		PARCAM_TRY(event);
		if (event->arrival)
			return finish(*event->arrival, settings);
	}

	if (!loop_.clock().underWay().empty())
		return error(ETIMEDOUT, "frames start and never end; check the line sync, the pixel clock and their "
					"polarities in the overlay or capture.bridge");
	return error(ETIMEDOUT,
		     "no frame for {:.1f} s; check the sensor's power and clock, the frame sync line and its polarity "
		     "in the overlay or capture.bridge",
		     toSeconds(patience));
}

Result<Bench::Take> Bench::finish(const sequencing::Arrival &arrival, const sensor::Settings &settings)
{
	Take taken{ {}, arrival.sequence, arrival.buffer, error(EIO, "{}", arrival.damage) };
	if (const sensor::FrameClock::Frame *timing = loop_.clock().find(arrival.sequence))
		taken.start = timing->start;
	if (arrival.frame)
		taken.frame = *arrival.frame;

	if (arrival.buffer)
		held_ = arrival.buffer->index;
	else
		taken.frame = error(EIO, "the receiver flags them as bad; check its clock edge and sync polarities in "
					 "the overlay or capture.bridge");

	const Result<std::optional<sensor::FrameState>> state = driver().frameEnded(arrival.sequence, arrival.header());
	PARCAM_TRY(state);
	taken.arrived = *state && (*state)->nominal == settings;
	return taken;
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
