/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the picture, the header and the optical black in a captured raster */

#include "parcam/capture/deframer.h"

#include <algorithm>

#include "sync_codes.h"
#include "used_area.h"

namespace parcam::capture {

namespace {

constexpr unsigned int kBitsPerByte = 8;

/* Up to the last one that is used. */
size_t streamBytes(const Raster &raster)
{
	const size_t height = usedSize(raster).height;
	const size_t last = height ? height - 1 : 0;
	return raster.headerBytes + last * raster.payload.width + usedWidth(raster, last);
}

size_t samplesPerByte(const Raster &raster)
{
	return raster.framing == Framing::SerialStream ? kBitsPerByte : 1;
}

/* Keeps every step'th sample, in place. A pixel's last sample is the one that has settled. */
template<typename Pixel>
void gatherPixels(uint16_t *samples, size_t count, size_t step)
{
	auto *pixels = reinterpret_cast<Pixel *>(samples);
	for (size_t x = 0; x < count; x++)
		pixels[x] = static_cast<Pixel>(samples[x * step + step - 1]);
}

/* The mean of the samples near the median: hot pixels stay out, and noise still dithers. */
double robustMean(std::span<const uint16_t> samples, int leastTolerance)
{
	/* The tolerance is wide, so the median of a few will do. */
	std::array<uint16_t, 128> few;
	const size_t step = (samples.size() / few.size() + 1) | 1;
	size_t taken = 0;
	for (size_t i = 0; i < samples.size(); i += step)
		few[taken++] = samples[i];

	std::sort(few.begin(), few.begin() + taken);
	const int median = few[taken / 2];
	/* Four deviations. Cutting into the noise would pass the median's error on to the mean. */
	const int tolerance = std::max(leastTolerance, 6 * (median - few[taken / 4]));

	unsigned int sum = 0;
	unsigned int count = 0;
	for (int sample : samples) {
		const bool near = abs(sample - median) <= tolerance;
		sum += near ? sample : 0;
		count += near;
	}

	return sum / static_cast<double>(count);
}

} /* namespace */

Size leastWindow(const Raster &raster)
{
	const Size used = usedSize(raster);
	const unsigned int width = raster.size.width;

	Size size{ raster.firstSample + used.width * raster.samplesPerPixel, used.height };
	if (raster.framing == Framing::SyncCodes)
		size.width = kSyncCodeLength + used.width;
	else if (raster.wraps() && width)
		size = { width, static_cast<unsigned int>(streamBytes(raster) * samplesPerByte(raster) / width) };

	return { std::min(size.width, width), std::min(size.height, raster.size.height) };
}

Deframer::Deframer(const Raster &raster)
	: raster_(raster), sampleBytes_(raster.bitDepth > 8 ? 2 : 1),
	  lines_(usedSize(raster).height), rows_(raster.picture.height)
{
}

Result<Frame> Deframer::deframe(const RasterBuffer &buffer)
{
	const Result<StoredLines> stored = StoredLines::of(raster_, buffer);
	PARCAM_TRY(stored);
	const bool coded = buffer.storage.stored(raster_).framing == Framing::SyncCodes;

	Frame frame;

	if (raster_.wraps()) {
		unpacked_.resize(raster_.size.width, 1);
		PARCAM_TRY(findStreamLines(*stored));
		frame.header = { gathered_.data(), raster_.headerBytes };
	} else {
		if (!stored->plain() || raster_.samplesPerPixel > 1)
			unpacked_.resize(raster_.size.width, lines_.size());
		PARCAM_TRY(coded ? findSyncCodedLines(raster_, *stored, unpacked_, lines_) : findPlainLines(*stored));
	}

	for (size_t y = 0; y < rows_.size(); y++) {
		const uint8_t *line = lines_[raster_.picture.y + y];
		rows_[y] = line ? line + raster_.picture.x * sampleBytes_ : nullptr;
	}

	frame.damagedRows = concealLostRows();
	if (std::ranges::count(rows_, nullptr))
		return error(EBADMSG, "{} of {} lines are damaged; check the data lines and the clock edge",
			     frame.damagedRows, rows_.size());

	frame.rows = rows_;
	frame.opticalBlack = measureBlack();
	frame.blackColumns = measureBlackColumns();
	return frame;
}

Status Deframer::findPlainLines(const StoredLines &stored)
{
	const size_t step = raster_.samplesPerPixel;

	for (size_t y = 0; y < lines_.size(); y++) {
		const size_t pixels = usedWidth(raster_, y);
		if (!pixels)
			continue;

		const size_t end = raster_.firstSample + pixels * step;
		if (stored.arrived(y) < end)
			return shortFrame(y, lines_.size());

		if (stored.plain() && step == 1) {
			lines_[y] = stored.line(y) + raster_.firstSample * sampleBytes_;
			continue;
		}

		stored.unpack(y, 0, end, unpacked_[y]);
		uint16_t *samples = unpacked_[y] + raster_.firstSample;
		if (sampleBytes_ == 1)
			gatherPixels<uint8_t>(samples, pixels, step);
		else if (step > 1)
			gatherPixels<uint16_t>(samples, pixels, step);
		lines_[y] = reinterpret_cast<const uint8_t *>(samples);
	}

	return {};
}

/* The header shifts the lines against the raster's, and the receiver may pad those. */
Status Deframer::findStreamLines(const StoredLines &stored)
{
	const size_t width = raster_.size.width;
	const size_t step = samplesPerByte(raster_);
	const size_t total = streamBytes(raster_) * step;
	gathered_.resize(total);

	for (size_t y = 0; y * width < total; y++) {
		const size_t count = std::min(width, total - y * width);
		if (stored.arrived(y) < count)
			return shortFrame(y, (total + width - 1) / width);

		stored.unpack(y, 0, count, unpacked_[0]);
		std::copy_n(unpacked_[0], count, &gathered_[y * width]);
	}

	for (size_t i = 0; step > 1 && i < total / step; i++) {
		unsigned int byte = 0;
		for (size_t bit = 0; bit < step; bit++)
			byte = byte << 1 | (gathered_[i * step + bit] & 1);
		gathered_[i] = byte;
	}

	for (size_t y = 0; y < lines_.size(); y++)
		lines_[y] = &gathered_[raster_.headerBytes + y * raster_.payload.width];

	return {};
}

unsigned int Deframer::concealLostRows()
{
	const size_t lost = std::ranges::count(rows_, nullptr);

	for (size_t y = 2; lost && y < rows_.size(); y++) {
		if (!rows_[y])
			rows_[y] = rows_[y - 2];
	}
	for (size_t y = rows_.size(); lost && y-- > 2;) {
		if (!rows_[y - 2])
			rows_[y - 2] = rows_[y];
	}

	return lost;
}

std::optional<double> Deframer::measureBlack() const
{
	/* Enough to bring read noise of 5 codes down to a tenth of one. */
	constexpr size_t kMaxSamples = 4096;
	const Rect &area = raster_.opticalBlack;
	const size_t step = (area.size().area() / kMaxSamples + 1) | 1;

	std::array<uint16_t, kMaxSamples> samples;
	size_t count = 0;
	for (size_t y = 0, x = 0; area.width && y < area.height; y++, x -= area.width) {
		const uint8_t *line = lines_[area.y + y];
		const auto *words = reinterpret_cast<const uint16_t *>(line);
		for (; x < area.width; x += step) {
			if (line)
				samples[count++] = sampleBytes_ == 1 ? line[area.x + x] : words[area.x + x];
		}
	}

	if (!count)
		return std::nullopt;

	return robustMean({ samples.data(), count }, 1 << (raster_.bitDepth - 4));
}

std::vector<float> Deframer::measureBlackColumns() const
{
	const Rect &area = raster_.opticalBlack;
	const auto lines = std::span(lines_).subspan(area.y, area.height);
	if (area.empty() || area.x != raster_.picture.x || area.width != raster_.picture.width ||
	    std::ranges::count(lines, nullptr))
		return {};

	std::vector<float> means(area.width);
	const float share = 1.0F / static_cast<float>(area.height);
	const auto add = [&](const auto *samples) {
		for (size_t x = 0; x < means.size(); x++)
			means[x] += share * samples[area.x + x];
	};

	for (const uint8_t *line : lines) {
		if (sampleBytes_ == 1)
			add(line);
		else
			add(reinterpret_cast<const uint16_t *>(line));
	}
	return means;
}

} /* namespace parcam::capture */
