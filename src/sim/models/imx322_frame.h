/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's pixels, and its output: sync codes, optical black and picture */

#pragma once

#include "imx322_registers.h"

namespace parcam::sim::imx322 {

/* Where the pixels lie: columns count from SAV, and rows from the first valid line. */
struct PixelLayout {
	explicit PixelLayout(Assumptions &assumptions);

	ArraySpec arraySpec() const;

	Rect picture;
	Size array;
	unsigned int pictureRow720p;
	/* From the fall of XVS. The mode's last line is blank too, and so are all that a longer frame adds. */
	unsigned int blankLines;
	Cfa cfa;
	bool flipKeepsOrder;
};

class OutputFrame final : public BusFrame
{
public:
	explicit OutputFrame(const PixelLayout &layout)
		: layout_(layout)
	{
	}

	/* Sets all but the start, the exposure and whether it is valid. */
	void configure(const LatchedValues &settings, Duration inckPeriod);
	/* The black level does not wait for a frame: it changes from the next line on. */
	void setBlackLevel(unsigned int level, TimePoint time);

	void draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const override;

private:
	unsigned int firstPictureRow() const;
	unsigned int savAt(unsigned int line, const PixelArray &array) const;
	bool isValid(unsigned int line) const;
	unsigned int arrayRow(unsigned int row) const;
	void drawPixels(unsigned int line, PixelArray &array, std::span<uint16_t> payload) const;

	const PixelLayout &layout_;
	LatchedValues settings_;
	/* By the first line that has it. */
	std::map<unsigned int, unsigned int> blackLevels_;
};

} /* namespace parcam::sim::imx322 */
