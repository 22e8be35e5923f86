/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One output: its crop, size, orientation and layout */

#include "output.h"

#include <cmath>

namespace parcam::isp {

namespace {

OutputFormat beforeTransposition(const Config &config, OutputFormat format)
{
	if (config.transpose) {
		format.size = { format.size.height, format.size.width };
		format.layout = Transposer::layoutFor(format.layout);
	}
	return format;
}

Size cellsOf(Size size)
{
	return { size.width / 2, size.height / 2 };
}

Rect wholeOf(Size size)
{
	return { 0, 0, size.width, size.height };
}

} /* namespace */

OutputSetup::OutputSetup(const Config &config, const OutputFormat &output)
	: mirror(config.mirror), transposed(config.transpose), pixelAspect(config.pixelAspect),
	  mono(config.input.cfa == Cfa::Mono), packing(beforeTransposition(config, output)), layout(output.layout),
	  pixels(config.input.size, packing.format.size, place(wholeOf(config.input.size)).step),
	  cells(cellsOf(config.input.size), cellsOf(packing.format.size), place(wholeOf(config.input.size)).step)
{
}

/* The largest centred part of the crop that has the output's shape. */
Placement OutputSetup::place(const Rect &crop) const
{
	const Size size = packing.format.size;
	const double step = std::min(static_cast<double>(crop.width) / size.width,
				     static_cast<double>(crop.height) * pixelAspect / size.height);
	const double rowStep = step / pixelAspect;
	const double x = crop.x + (crop.width - step * size.width) / 2;
	const double y = crop.y + (crop.height - rowStep * size.height) / 2;

	/* Half a pixel of centring is not worth resampling for. */
	if (step == 1.0 && rowStep == 1.0)
		return { std::floor(x), std::floor(y), step, rowStep };
	return { x, y, step, rowStep };
}

bool OutputSetup::isVideo(const Params &params) const
{
	return packing.format.use == Use::Video && params.use == Use::Video && sampleBytes(layout) == 1;
}

void OutputSetup::update(const Rect &crop, const Window &window, const Params &params, const OutputBuffer &destination)
{
	buffer = destination;
	lumaFirst = isVideo(params) && !mono;

	Placement placement = place(crop);
	placement.x -= window.area.x;
	placement.y -= window.area.y;
	placement = placement.reduced(window.step());

	pixels.update(window.picture.size, placement);
	if (lumaFirst)
		cells.update(window.cells.size,
			     { placement.x / 2, placement.y / 2, placement.step, placement.rowStep });
}

int OutputSetup::rowAt(int pictureRow) const
{
	const double height = packing.format.size.height;
	const double row = limited((pictureRow - pixels.placement.y) / pixels.placement.rowStep, 0, height);
	return 2 * static_cast<int>(std::lround(row / 2));
}

Output::Output(const Pictures &pictures, const YuvMatrix &matrix, const OutputSetup &setup)
	: setup_(setup), matrix_(matrix),
	  converts_(!isYuv(setup.layout) || matrix.encoding != setup.packing.matrix.encoding ||
		    matrix.range != setup.packing.matrix.range),
	  colours_(sampleBytes(setup.layout) == 1 ? pictures.bytes : *pictures.words, setup.pixels),
	  luma_(pictures.luma, setup.pixels), chroma_(pictures.chroma, setup.cells),
	  blended_(1, 2, setup.packing.format.size.width / 2), converted_(2, 3, setup.packing.format.size.width),
	  reversed_(3, 3, size_t{ setup.packing.format.size.width } * sampleBytes(setup.layout))
{
	if (setup.transposed)
		transposer_.emplace(setup.layout, setup.packing.format.size.width);
}

int Output::start(int from, int to)
{
	next_ = setup_.rowAt(from);
	end_ = setup_.buffer[0].data ? setup_.rowAt(to) : next_;
	if (done())
		return from;

	/* RGB takes the rows of chroma on either side too. */
	const int first = pixels().start(next_, end_);
	return hasChroma() ? std::min(first, 2 * chroma_.start(next_ / 2 - converts_, end_ / 2 + converts_)) : first;
}

void Output::advance(int pictureRow)
{
	if (done())
		return;

	pixels().advance(pictureRow);
	if (hasChroma())
		chroma_.advance(pictureRow / 2);

	while (!done() && pixels().ready(next_ + 1) && (!hasChroma() || chroma_.ready(next_ / 2 + converts_))) {
		writePair(next_);
		next_ += 2;
	}

	if (done() && transposer_)
		transposer_->flush(setup_.buffer);
}

/* Grey serves as all three colours. */
Line<uint8_t> Output::mirroredLine(Line<uint8_t> line, unsigned int planes, size_t width, size_t slot)
{
	if (setup_.mirror.horizontal) {
		for (unsigned int plane = 0; plane < planes; plane++)
			reverseRow(line[plane], width, sampleBytes(setup_.layout), reversed_[slot][plane]);
		line = reversed_[slot];
	}

	if (planes == 1)
		line.pitch = 0;
	return line;
}

void Output::writePair(int y)
{
	const Packing &packing = setup_.packing;
	const auto [width, height] = packing.format.size;
	const bool converting = setup_.lumaFirst && converts_;

	std::array<Line<uint8_t>, 2> rows;
	for (int i = 0; i < 2; i++) {
		Line<uint8_t> line = pixels().row(y + i);
		if (converting) {
			const Line<uint8_t> further = chroma_.row(y / 2 + 2 * i - 1);
			convertToRgb(matrix_, { line[0], chroma_.row(y / 2), further }, width, blended_[0],
				     converted_[i]);
			line = converted_[i];
		}
		rows[i ^ setup_.mirror.vertical] = mirroredLine(line, converting ? 3 : pixels().planes(), width, i);
	}

	size_t top = setup_.mirror.vertical ? height - 2 - y : y;
	OutputBuffer destination = setup_.buffer;
	if (transposer_)
		destination = transposer_->pairAt(std::exchange(top, 0), setup_.buffer);

	if (!setup_.lumaFirst || converting)
		packRows(packing, rows, destination, top);
	else if (hasChroma())
		packYuvRows(packing, rows, mirroredLine(chroma_.row(y / 2), 2, width / 2, 2), destination, top);
	else
		packYuvRows(packing, rows, {}, destination, top);
}

} /* namespace parcam::isp */
