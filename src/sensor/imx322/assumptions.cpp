/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures what the IMX322's datasheet leaves open */

#include <algorithm>

#include "common/basic_description.h"
#include "common/lit_area.h"

#include "imx322.h"

namespace parcam::sensor::imx322 {

namespace {

/* The ignored and margin pixels see light ahead of the picture. */
constexpr unsigned int kLitColumnsAhead = 24 + 8;

/* The valid lines of a window, each from the end of its SAV. */
struct ValidLines {
	Samples samples;
	unsigned int linesBefore = 0;
	/* The most samples of a line up to there. */
	unsigned int latestStart = 0;
};

ValidLines alignValidLines(const Samples &window, unsigned int width)
{
	/* The last word is 800h at 12 bits and 200h at 10. */
	const std::array<unsigned int, 4> sav{ window.maxValue, 0, 0, (window.maxValue + 1) / 2 };
	ValidLines valid{ { { width, 0 }, window.maxValue, {} } };

	for (unsigned int y = 0; y < window.size.height; y++) {
		const std::span<const uint16_t> line = window.line(y);
		const auto code = std::ranges::search(line, sav);
		if (code.empty() && valid.samples.size.height)
			break;
		if (code.empty()) {
			valid.linesBefore++;
			continue;
		}

		const unsigned int start = code.end() - line.begin();
		valid.latestStart = std::max(valid.latestStart, start);

		std::vector<uint16_t> &values = valid.samples.values;
		values.insert(values.end(), code.end(), code.end() + std::min(width, window.size.width - start));
		values.resize(size_t{ width } * ++valid.samples.size.height);
	}

	return valid;
}

bool is720p(const Mode &mode)
{
	return mode.format.size == k720p.picture;
}

/* What all modes share is taken from the first. */
Status checkOrigin(Instruments &instruments, const Mode &mode, bool first)
{
	/* Logic before the receiver would otherwise keep the codes and the blank lines to itself. */
	Mode everything = mode;
	everything.raster.framing = Framing::Plain;
	const Result<Contrast> windows = instruments.contrast(everything);
	PARCAM_TRY(windows);

	const ValidLines dark = alignValidLines(windows->dark, mode.format.size.width);
	const ValidLines bright = alignValidLines(windows->bright, mode.format.size.width);
	if (!bright.linesBefore)
		return error(EIO, "the frame pulse hides the blank lines; lower options.xvs_lines");
	if (dark.linesBefore != bright.linesBefore || bright.samples.size.empty())
		return error(EIO, "the sync codes do not mark the same lines in each frame");

	const Result<Rect> lit = findMaskEdges({ dark.samples, bright.samples });
	PARCAM_TRY(lit);

	const Raster &raster = mode.raster;
	const Window &window = is720p(mode) ? k720p : k1080p;
	const unsigned int x = lit->x + kLitColumnsAhead;
	const unsigned int y = lit->y + window.litRowsAhead;

	/* A margin follows the picture too. */
	if (x + window.picture.width >= window.payload.width || y + window.picture.height >= window.payload.height)
		return darkEdges();

	if (first) {
		const unsigned int assumed = std::lround(mode.firstRowDelay / mode.lineDuration) - raster.picture.y;
		instruments.found(Measured::exactly("blank_lines", assumed, raster.pulseLines + bright.linesBefore));
		instruments.found(Measured::exactly("picture_x", raster.picture.x, x));
	}

	instruments.found(Measured::exactly(is720p(mode) ? "picture_y_720p" : "picture_y", raster.picture.y, y));
	if (!is720p(mode) && lit->y >= window.blackRows)
		instruments.found(Measured::exactly("black_y", raster.opticalBlack.y, lit->y - window.blackRows));

	/* The window moves with the origin. What it must leave room for is SAV's latency. */
	const unsigned int latest = std::max(dark.latestStart, bright.latestStart);
	if (latest + raster.payload.width > raster.size.width) {
		const auto text = [](Size size) { return fmt::format("{}x{}", size.width, size.height); };
		instruments.found(Measured::exactly("capture_window." + mode.name, text(raster.size),
						    text(widestWindow(raster))));
	}
	return {};
}

Status checkInvalidFrames(Instruments &instruments, unsigned int assumed)
{
	const Result<Range<unsigned int>> count = instruments.invalidFrames();
	PARCAM_TRY(count);

	/* The datasheet has at least one. */
	const bool fits = assumed >= count->min && assumed <= count->max;
	instruments.found(Measured::exactly("invalid_frames", assumed, fits ? assumed : std::max(count->max, 1U)));
	return {};
}

Status checkOrders(Instruments &instruments)
{
	for (const bool vertical : { false, true }) {
		const Result<Mode> mode = instruments.adapted({ .vertical = vertical });
		PARCAM_TRY(mode);
		const Result<Cfa> order = instruments.bayerOrder(mode->flips);
		PARCAM_TRY(order);

		instruments.found(Measured::exactly(vertical ? "flipped_bayer_order" : "bayer_order",
						    name(mode->format.cfa), name(*order)));
	}
	return {};
}

} /* namespace */

void checkAssumptions(Instruments &instruments, const Options &options)
{
	const Mode first = instruments.modes().front();
	instruments.check("origin", [&] { return checkOrigin(instruments, first, true); });

	/* The other picture size, on the same data lines. */
	const std::vector<Mode> modes = instruments.modes();
	const auto other = std::ranges::find_if(modes, [&](const Mode &mode) {
		return is720p(mode) != is720p(first) && mode.format.bitDepth == first.format.bitDepth;
	});
	if (other != modes.end())
		instruments.check(other->name, [&] { return checkOrigin(instruments, *other, false); });

	instruments.check("first frames", [&] { return checkInvalidFrames(instruments, options.invalidFrames); });
	instruments.check("bayer order", [&] { return checkOrders(instruments); });
}

} /* namespace parcam::sensor::imx322 */
