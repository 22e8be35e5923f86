/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One output: crop, scale, mirror and pack */

#include "output.h"

#include <cmath>

namespace parcam::isp {

namespace {

/* The largest centred part of the crop that has the output's shape. */
Placement place(const Rect &crop, Size output, double pixelAspect)
{
	const double step = std::min(static_cast<double>(crop.width) / output.width,
				     crop.height * pixelAspect / output.height);
	const double rowStep = step / pixelAspect;
	const double x = crop.x + (crop.width - step * output.width) / 2;
	const double y = crop.y + (crop.height - rowStep * output.height) / 2;

	/* Half a pixel of centring is not worth resampling for. */
	if (step == 1.0 && rowStep == 1.0)
		return { std::floor(x), std::floor(y), step, rowStep };
	return { x, y, step, rowStep };
}

} /* namespace */

OutputSetup::OutputSetup(const Config &config, const OutputFormat &format)
	: mirror(config.mirror), pixelAspect(config.pixelAspect), packing(format), scaler(format.size)
{
	Size size = config.input.size;
	double step = place({ 0, 0, size.width, size.height }, format.size, pixelAspect).step;
	while (step > ScalerSetup::kMaxStep) {
		size = { (size.width + 1) / 2, (size.height + 1) / 2 };
		step /= 2;
		halvings.emplace_back(size).update({ .step = 2.0, .rowStep = 2.0 });
	}
}

void OutputSetup::update(const Rect &crop, const OutputBuffer &destination)
{
	buffer = destination;
	placement = place(crop, packing.format.size, pixelAspect);
	halvingsUsed = 0;
	if (!scaled())
		return;

	Placement rest = placement;
	for (; rest.step > ScalerSetup::kMaxStep; halvingsUsed++)
		rest = { rest.x / 2, rest.y / 2, rest.step / 2, rest.rowStep / 2 };
	scaler.update(rest);
}

int OutputSetup::rowAt(int inputRow) const
{
	const double height = packing.format.size.height;
	const double row = limited((inputRow - placement.y) / placement.rowStep, 0, height);
	return 2 * static_cast<int>(std::lround(row / 2));
}

Output::Output(Stage<uint8_t> &picture, const OutputSetup &setup)
	: picture_(picture), setup_(setup), scaler_(picture, setup.scaler, 2),
	  reversed_(2, picture.planes(), setup.packing.format.size.width)
{
	Stage<uint8_t> *source = &picture;
	for (const ScalerSetup &halving : setup.halvings) {
		Scaler &scaler = halvings_.emplace_back(picture, halving).scaler;
		scaler.setSource(*source);
		source = &scaler;
	}
}

int Output::start(int from, int to)
{
	rows_ = { setup_.rowAt(from), setup_.rowAt(to) };
	if (!setup_.buffer[0].data)
		rows_ = {};
	if (done())
		return from;
	if (!setup_.scaled())
		return lastSourceRow(rows_.next);

	const auto sourceRows = [](Scaler &scaler, Progress rows) {
		scaler.forget();
		return Progress{ scaler.firstSourceRow(rows.next), scaler.lastSourceRow(rows.end - 1) + 1 };
	};

	const size_t used = setup_.halvingsUsed;
	scaler_.setSource(used ? halvings_[used - 1].scaler : picture_);

	Progress needed = sourceRows(scaler_, rows_);
	for (size_t i = used; i-- > 0;) {
		halvings_[i].rows = needed;
		needed = sourceRows(halvings_[i].scaler, needed);
	}
	return needed.next;
}

void Output::advance(int pictureRow)
{
	if (done())
		return;

	int ready = pictureRow;
	for (size_t i = 0; i < setup_.halvingsUsed; i++) {
		auto &[scaler, rows] = halvings_[i];
		while (rows.next < rows.end && scaler.lastSourceRow(rows.next) <= ready)
			scaler.row(rows.next++);
		ready = rows.next - 1;
	}

	for (; !done() && lastSourceRow(rows_.next + 1) <= ready; rows_.next += 2)
		writePair(rows_.next);
}

int Output::lastSourceRow(int y) const
{
	return setup_.scaled() ? scaler_.lastSourceRow(y) : y + static_cast<int>(setup_.placement.y);
}

Line<uint8_t> Output::finishedRow(int y)
{
	Line<uint8_t> line;
	if (setup_.scaled()) {
		line = scaler_.row(y);
	} else {
		line = picture_.row(lastSourceRow(y));
		line.data += static_cast<size_t>(setup_.placement.x);
	}

	if (setup_.mirror.horizontal) {
		const Line<uint8_t> reversed = reversed_[y % 2];
		for (unsigned int plane = 0; plane < picture_.planes(); plane++)
			reverseRow(line[plane], setup_.packing.format.size.width, reversed[plane]);
		line = reversed;
	}

	/* Grey serves as all three colours. */
	if (picture_.planes() == 1)
		line.pitch = 0;
	return line;
}

void Output::writePair(int y)
{
	const Line<uint8_t> upper = finishedRow(y);
	const Line<uint8_t> lower = finishedRow(y + 1);

	if (setup_.mirror.vertical)
		packRows(setup_.packing, { lower, upper }, setup_.buffer,
			 setup_.packing.format.size.height - 2 - y);
	else
		packRows(setup_.packing, { upper, lower }, setup_.buffer, y);
}

} /* namespace parcam::isp */
