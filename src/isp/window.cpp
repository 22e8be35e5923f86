/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the input that a frame's pictures need, and the stages' shapes that follow from it */

#include "window.h"

namespace parcam::isp {

Window::Window(const RawFormat &rawFormat)
	: format(rawFormat)
{
	update({ 0, 0, format.size.width, format.size.height }, Binning::None);
}

void Window::update(const Rect &inputArea, Binning newBinning)
{
	const auto covering = [](Size size, Size tile) {
		return Size{ (size.width + tile.width - 1) / tile.width,
			     (size.height + tile.height - 1) / tile.height };
	};

	area = inputArea;
	binning = newBinning;

	input.reset({ area.width / 2, area.height });
	cells.reset(covering(area.size(), { 2 * step(), 2 * step() }));
	picture.reset({ 2 * cells.size.width, 2 * cells.size.height });
	mosaic.reset({ cells.size.width, picture.size.height });
	blocks.reset(covering(picture.size, { kBlockWidth, kBlockHeight }));
	blockCells.reset({ 2 * blocks.size.width, blocks.size.height });
}

} /* namespace parcam::isp */
