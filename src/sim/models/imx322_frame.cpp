/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's pixels, and its output: sync codes, optical black and picture */

#include "imx322_frame.h"

#include <algorithm>

namespace parcam::sim::imx322 {

namespace {

constexpr Size kPicture{ 1920, 1080 };
/* The lit pixels around it: 24 ignored and 8 of margin each side, 4 and 8 above, and 9 and 4 below. */
constexpr unsigned int kSideColumns = 32;
constexpr unsigned int kRowsAbove = 4 + 8;
constexpr unsigned int kRowsBelow = 9 + 4;
constexpr unsigned int kBlackRows = 8;

/* 720p is cut from the middle. Above it are 2 ignored rows and 4 of margin, all lit. */
constexpr unsigned int kLeft720p = 320;
constexpr unsigned int kTop720p = 180;
constexpr unsigned int kRowsAbove720p = 2 + 4;
constexpr unsigned int kBlackRows720p = 6;

/* The last words of the sync codes at 12 bits. At 10 bits they lose their two lowest. */
constexpr uint16_t kValidSav = 0x800;
constexpr uint16_t kValidEav = 0x9d0;
constexpr uint16_t kBlankSav = 0xab0;
constexpr uint16_t kBlankEav = 0xb60;
constexpr unsigned int kCodeWords = 4;
/* The clocks from the fall of XHS to SAV, which the datasheet leaves undefined for each line. */
constexpr unsigned int kLeastLatency = 16;
constexpr unsigned int kMostLatency = 200;

constexpr double kDecibelsPerCode = 0.3;

/* The datasheet counts in 12-bit digits at 0 dB, and gives no conversion gain. */
constexpr double kElectronsPerDigit = 3.0;
constexpr double kElectronsPerMillivolt = kElectronsPerDigit / 0.2224;

} /* namespace */

PixelLayout::PixelLayout(Assumptions &assumptions)
{
	/* 16 columns of optical black. One row of information and 4 that are ignored, then the optical black. */
	picture = { assumptions.wholeOption("picture_x", { .usual = 48, .drawn = { 44, 52 }, .allowed = { 40, 52 } }),
		    assumptions.wholeOption("picture_y", { .usual = 25, .drawn = { 22, 28 }, .allowed = { 20, 32 } }),
		    kPicture.width, kPicture.height };
	array = { picture.x + picture.width + kSideColumns, picture.y + picture.height + kRowsBelow };

	const int blackRow = assumptions.option("black_y", picture.y - kRowsAbove - kBlackRows);
	const int first = blackRow + kBlackRows720p + kRowsAbove720p;
	pictureRow720p = assumptions.wholeOption(
		"picture_y_720p", { .usual = first, .drawn = { first, first + 1 }, .allowed = { first - 2, 25 } });
	blankLines = assumptions.wholeOption("blank_lines", { .usual = 6, .drawn = { 4, 8 }, .allowed = { 2, 10 } });

	cfa = assumptions.bayerOrder(Cfa::RGGB);
	flipKeepsOrder = assumptions.flag("vflip_keeps_bayer_order", true);
	assumptions.option("bayer_order", name(cfa));
	assumptions.option("flipped_bayer_order", name(shifted(cfa, 0, !flipKeepsOrder)));
}

ArraySpec PixelLayout::arraySpec() const
{
	/* Standard imaging condition I: 706 cd/m2 at F5.6 for 1/30 s. */
	constexpr double kStandardLuxSeconds = 706.0 * std::numbers::pi / (4.0 * 5.6 * 5.6) / 30.0;

	return {
		.size = array,
		.lit = { picture.x - kSideColumns, picture.y - kRowsAbove, picture.width + 2 * kSideColumns,
			 kRowsAbove + picture.height + kRowsBelow },
		.picture = picture,
		.cfa = cfa,
		/* Fitted to a camera maker's whites under four lights. The datasheet's are through another IR cut. */
		.filters = { .red = 0.82, .blue = 0.33, .crosstalk = 0.08 },
		.aperture = 0.9,
		.cornerLight = 0.8,
		.sensitivity = 2293.0 * kElectronsPerDigit / kStandardLuxSeconds,
		.fullWell = 4100.0 * kElectronsPerDigit,
		.readNoise = 2.5,
		.converterNoise = 3.0,
		.columnNoise = 0.3,
		.darkCurrent = 5.0,
		.hotPixels = 100,
		.leastLeak = 5.6 * kElectronsPerMillivolt * 30.0,
		.mostLeak = 72.0 * kElectronsPerMillivolt * 30.0,
		.weakPixels = 8,
	};
}

void OutputFrame::configure(const LatchedValues &settings, Duration inckPeriod)
{
	settings_ = settings;
	linePeriod = inckPeriod * settings.lineLength;
	lines = settings.frameLength;
	neededLines = settings.modeLines();
	pulses = settings.pulses;

	readout.gain = decibelsToGain(settings.gain * kDecibelsPerCode);
	readout.codesPerElectron = 1.0 / (kElectronsPerDigit * (1 << (12 - settings.bits)));
	/* All ones would be a sync code. */
	readout.maxCode = (1 << settings.bits) - 2;
	readout.flips.vertical = settings.flipped;
}

void OutputFrame::setBlackLevel(unsigned int level, TimePoint time)
{
	const double line = std::ceil((time - start) / linePeriod);
	if (line >= neededLines || (!blackLevels_.empty() && blackLevels_.rbegin()->second == level))
		return;

	blackLevels_[static_cast<unsigned int>(line)] = level;
	if (line <= layout_.blankLines + firstPictureRow())
		readout.black = level;
}

unsigned int OutputFrame::firstPictureRow() const
{
	return settings_.hd720 ? layout_.pictureRow720p : layout_.picture.y;
}

bool OutputFrame::isValid(unsigned int line) const
{
	return !blank && line >= layout_.blankLines && line < layout_.blankLines + layout_.array.height &&
	       line + 1 < neededLines;
}

unsigned int OutputFrame::savAt(unsigned int line, const PixelArray &array) const
{
	const unsigned int least = std::max(kLeastLatency, pulses.width);
	return least + array.random(line).below(kMostLatency + 1 - least);
}

unsigned int OutputFrame::arrayRow(unsigned int row) const
{
	const Rect &picture = layout_.picture;
	const unsigned int firstLit = picture.y - kRowsAbove;

	if (row < (settings_.hd720 ? layout_.pictureRow720p - kRowsAbove720p : firstLit))
		return std::min(row, firstLit - 1);
	if (settings_.hd720)
		row += kTop720p + picture.y - layout_.pictureRow720p;
	if (!settings_.flipped)
		return row;

	/* An inverted picture that starts one row into the margin keeps the colour order. */
	return std::max(firstLit, 2 * picture.y + picture.height - 1 + layout_.flipKeepsOrder - row);
}

void OutputFrame::drawPixels(unsigned int line, PixelArray &array, std::span<uint16_t> payload) const
{
	Readout here = readout;
	here.black = std::prev(blackLevels_.upper_bound(line))->second;

	const unsigned int blackColumns = layout_.picture.x - kSideColumns;
	const auto codes = array.read(arrayRow(line - layout_.blankLines), linePeriod * line, here);
	const auto lit = codes.subspan(blackColumns + (settings_.hd720 ? kLeft720p : 0));
	std::copy_n(codes.begin(), blackColumns, payload.begin());
	std::copy_n(lit.begin(), payload.size() - blackColumns, payload.begin() + blackColumns);
}

void OutputFrame::draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const
{
	const unsigned int width = layout_.array.width - (settings_.hd720 ? 2 * kLeft720p : 0);
	const unsigned int clocks = settings_.lineLength * (settings_.doubleRate ? 2 : 1);
	const unsigned int spareBits = 12 - settings_.bits;
	samples.assign(kMostLatency + 2 * kCodeWords + width, 0);

	const auto putCode = [&](int at, uint16_t word) {
		if (at >= 0)
			samples[at] = readout.maxCode + 1;
		if (at + static_cast<int>(kCodeWords) > 0)
			samples[at + kCodeWords - 1] = word >> spareBits;
	};
	const auto eavOf = [&](unsigned int which) {
		return static_cast<int>(savAt(which, array) + kCodeWords + width);
	};

	/* After a late SAV, the line's end runs past the next XHS. */
	if (line)
		putCode(eavOf(line - 1) - static_cast<int>(clocks), isValid(line - 1) ? kValidEav : kBlankEav);

	const unsigned int sav = savAt(line, array);
	putCode(static_cast<int>(sav), isValid(line) ? kValidSav : kBlankSav);
	putCode(eavOf(line), isValid(line) ? kValidEav : kBlankEav);
	if (isValid(line))
		drawPixels(line, array, std::span(samples).subspan(sav + kCodeWords, width));

	if (spareBits && !settings_.rightJustified) {
		for (uint16_t &sample : samples)
			sample <<= 2;
	}

	samples.resize(clocks);
}

} /* namespace parcam::sim::imx322 */
