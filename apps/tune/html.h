/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of a self-contained page: text, pictures and plots */

#pragma once

#include <string>
#include <vector>

#include "parcam/image/image.h"

#include "placement.h"

namespace parcam::tune::html {

/* Safe between tags and within quoted attributes. */
std::string escaped(std::string_view text);

/* A page up to its heading, with the style. */
std::string beginning(std::string_view title);
/* A section, or nothing if there are none. */
std::string warnings(const std::vector<std::string> &texts);

/* From linear sRGB. */
std::string cssColour(const Rgb &linear);

/* These two take markup. */
std::string figure(std::string_view content, std::string_view caption);
std::string table(const std::vector<std::string> &headings, const std::vector<std::vector<std::string>> &rows);

/* A part of a picture, reduced, under SVG shapes whose coordinates are the picture's. */
Result<std::string> picture(const image::Image &image, Rect part, std::string_view shapes = {});
/* A part that lies within the picture, neither scaled nor compressed with loss. */
Result<std::string> fullSizePicture(const image::Image &image, Rect part);

struct Series {
	std::string name;
	std::vector<Point> dots;
	std::vector<Point> line;
};

/* In CSS, as the plots draw it. */
std::string_view seriesColour(size_t index);

std::string plot(std::string_view xTitle, std::string_view yTitle, const std::vector<Series> &series);
/* With whole frames along x, and lines that show even where they coincide. */
std::string plotByFrame(std::string_view yTitle, const std::vector<Series> &series);

} /* namespace parcam::tune::html */
