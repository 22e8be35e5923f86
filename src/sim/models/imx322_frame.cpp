/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's pixels, and its output: sync codes, optical black and picture */

#include "imx322_frame.h"

#include <algorithm>

namespace parcam::sim::imx322 {

namespace {

constexpr Size kArray{ 2000, 1118 };
constexpr Rect kPicture{ 48, 25, 1920, 1080 };
constexpr unsigned int kBlackColumns = 16;
/* One row of information, 8 of optical black and twice 4 that are ignored. */
constexpr unsigned int kMaskedRows = 17;

/* 720p is cut from the middle. */
constexpr unsigned int kWidth720p = 1360;
constexpr unsigned int kLeft720p = 320;
constexpr unsigned int kTop720p = 180;

/* The last words of the sync codes at 12 bits. At 10 bits they lose their two lowest. */
constexpr uint16_t kValidSav = 0x800;
constexpr uint16_t kValidEav = 0x9d0;
constexpr uint16_t kBlankSav = 0xab0;
constexpr uint16_t kBlankEav = 0xb60;
constexpr unsigned int kCodeWords = 4;
constexpr unsigned int kLatencies = 64;

constexpr double kDecibelsPerCode = 0.3;

/* The datasheet counts in 12-bit digits at 0 dB, and gives no conversion gain. */
constexpr double kElectronsPerDigit = 3.0;
constexpr double kElectronsPerMillivolt = kElectronsPerDigit / 0.2224;

} /* namespace */

ArraySpec arraySpec()
{
	/* Standard imaging condition I: 706 cd/m2 at F5.6 for 1/30 s. */
	constexpr double kStandardLuxSeconds = 706.0 * std::numbers::pi / (4.0 * 5.6 * 5.6) / 30.0;

	return {
		.size = kArray,
		.lit = { kBlackColumns, kMaskedRows, kArray.width - kBlackColumns, kArray.height - kMaskedRows },
		.picture = kPicture,
		.cfa = Cfa::RGGB,
		.filters = { .red = 0.60, .blue = 0.40, .crosstalk = 0.08 },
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

void OutputFrame::configure(const Settings &settings, Duration inckPeriod)
{
	settings_ = settings;
	linePeriod = inckPeriod * settings.lineLength;
	lines = settings.frameLength;
	neededLines = settings.modeLines();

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
	if (line <= blankLines() + kPicture.y)
		readout.black = level;
}

unsigned int OutputFrame::arrayRow(unsigned int row) const
{
	if (row < kMaskedRows)
		return row;
	if (settings_.hd720)
		row += kTop720p;

	/* An inverted picture starts one row into the margin, which keeps the colour order. */
	return settings_.flipped ? std::max(kMaskedRows, 2 * kPicture.y + kPicture.height - row) : row;
}

void OutputFrame::drawPixels(unsigned int line, PixelArray &array, std::span<uint16_t> payload) const
{
	Readout here = readout;
	here.black = std::prev(blackLevels_.upper_bound(line))->second;

	const auto codes = array.read(arrayRow(line - blankLines()), linePeriod * line, here);
	const auto lit = codes.subspan(kBlackColumns + (settings_.hd720 ? kLeft720p : 0));
	std::copy_n(codes.begin(), kBlackColumns, payload.begin());
	std::copy_n(lit.begin(), payload.size() - kBlackColumns, payload.begin() + kBlackColumns);
}

void OutputFrame::draw(unsigned int line, PixelArray &array, std::vector<uint16_t> &samples) const
{
	const bool valid = line >= blankLines() && line < neededLines;
	const unsigned int width = settings_.hd720 ? kWidth720p : kArray.width;
	const unsigned int sav = array.random(line).below(kLatencies);
	const unsigned int eav = sav + kCodeWords + width;
	const unsigned int spareBits = 12 - settings_.bits;

	samples.assign(eav + kCodeWords, 0);
	samples[sav] = samples[eav] = readout.maxCode + 1;
	samples[sav + kCodeWords - 1] = (valid ? kValidSav : kBlankSav) >> spareBits;
	samples[eav + kCodeWords - 1] = (valid ? kValidEav : kBlankEav) >> spareBits;

	if (valid)
		drawPixels(line, array, std::span(samples).subspan(sav + kCodeWords, width));

	if (spareBits && !settings_.rightJustified) {
		for (uint16_t &sample : samples)
			sample <<= 2;
	}

	samples.resize(size_t{ settings_.lineLength } * (settings_.doubleRate ? 2 : 1));
}

} /* namespace parcam::sim::imx322 */
