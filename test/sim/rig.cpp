/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated board, driven by wire traffic that the tests spell out */

#include "rig.h"

namespace parcam::sim::test {

namespace {

double moment(const Picture &picture, const Rect &area, unsigned int step, double centre, bool squared)
{
	double sum = 0.0;
	double count = 0.0;

	for (unsigned int y = 0; y < area.height; y += step) {
		for (unsigned int x = 0; x < area.width; x += step) {
			const double value = picture.at(area.x + x, area.y + y) - centre;
			sum += squared ? value * value : value;
			count++;
		}
	}

	return sum / count;
}

} /* namespace */

double Picture::mean(const Rect &area, unsigned int step) const
{
	return moment(*this, area, step, 0.0, false);
}

double Picture::variance(const Rect &area, unsigned int step) const
{
	return moment(*this, area, step, mean(area, step), true);
}

Picture Picture::crop(const Rect &area) const
{
	Picture part{ start, end, truth, area.width, {} };
	for (unsigned int y = 0; y < area.height; y++) {
		for (unsigned int x = 0; x < area.width; x++)
			part.samples.push_back(at(area.x + x, area.y + y));
	}
	return part;
}

ChipRig::ChipRig(std::string_view sensor, const std::string &keys)
{
	const auto unlessSet = [&](const std::string &key, const std::string &value) {
		return keys.find(key) == std::string::npos ? key + " " + value + ", " : "";
	};
	const Result<yaml::Document> document = yaml::Document::parse(
		"{ " + unlessSet("pace:", "free") + unlessSet("receiver:", "pins") + keys + " }", "board.yaml");

	simulator = Simulator::create(sensor, document->root());
	EXPECT_OK(document->finish());
}

void ChipRig::pin(std::string_view name, bool level)
{
	EXPECT_OK(wiring().pins.at(std::string(name))->set(level));
}

void ChipRig::pulse(std::string_view name, bool level)
{
	pin(name, level);
	pin(name, !level);
}

void ChipRig::clock(double mhz)
{
	EXPECT_OK(mhz > 0.0 ? wiring().clock->enable(megahertz(mhz)) : wiring().clock->disable());
}

void ChipRig::sync(unsigned int clocksPerLine, unsigned int lines)
{
	EXPECT_OK(wiring().sync->start({ clocksPerLine, lines }));
}

void ChipRig::capture(Size size, unsigned int bits, unsigned int firstDataLine, Framing framing)
{
	raster_.size = size;
	raster_.bitDepth = bits;
	raster_.firstDataLine = firstDataLine;
	raster_.framing = framing;

	capture::ReceiverFormat format;
	format.raster = raster_;
	receiver().stop();
	EXPECT_OK(receiver().start(format));
}

capture::Event ChipRig::wait()
{
	const capture::Event event = *receiver().wait(now() + 20s);
	if (const auto *start = std::get_if<FrameStart>(&event))
		start_ = *start;
	return event;
}

FrameStart ChipRig::nextStart()
{
	for (capture::Event event = wait(); auto *end = std::get_if<capture::FrameEnd>(&event); event = wait())
		receiver().release(end->buffer.value().index);

	return start_;
}

Picture ChipRig::next()
{
	capture::Event event = wait();
	const auto *end = std::get_if<capture::FrameEnd>(&event);

	for (; !std::holds_alternative<capture::NoEvent>(event); end = std::get_if<capture::FrameEnd>(&event)) {
		if (end && simulator->frameAt(end->sequence))
			break;
		if (end)
			receiver().release(end->buffer.value().index);
		event = wait();
	}

	if (!end || !end->buffer)
		return {};

	const std::span<const uint8_t> data = end->buffer->data;
	const FrameTruth truth = simulator->truth(*simulator->frameAt(end->sequence)).value();
	Picture picture{ start_, now(), truth, raster_.size.width, {} };

	if (raster_.bitDepth > 8) {
		const auto *words = reinterpret_cast<const uint16_t *>(data.data());
		picture.samples.assign(words, words + data.size() / 2);
	} else {
		picture.samples.assign(data.begin(), data.end());
	}

	receiver().release(end->buffer->index);
	return picture;
}

Picture ChipRig::skip(unsigned int frames)
{
	while (frames--)
		next();
	return next();
}

std::string ChipRig::violations() const
{
	std::string all;
	for (const std::string &violation : simulator->violations())
		all += violation + "\n";
	return all;
}

} /* namespace parcam::sim::test */
