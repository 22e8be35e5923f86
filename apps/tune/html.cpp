/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of a self-contained page: text, pictures and plots */

#include "html.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "encoding.h"

namespace parcam::tune::html {

namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1100px; margin: 2em auto; padding: 0 1em; }
h1, h3, p, li, figcaption, details { overflow-wrap: anywhere; }
h2 { margin-top: 2em; border-bottom: 1px solid #8886; }
.table { overflow-x: auto; }
table { border-collapse: collapse; margin: 1em 0; }
th, td { text-align: left; vertical-align: top; padding: .2em 1.5em .2em 0; border-bottom: 1px solid #8883; }
.warnings { background: #e69f0022; border-left: 4px solid #e69f00; padding: .7em 1em .7em 2em; }
.figures { display: grid; gap: 1.2em; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)); }
figure { margin: 0; }
figcaption { font-size: 90%; opacity: .8; }
svg { display: block; width: 100%; max-height: 460px; font-size: 12px; text-anchor: middle; fill: currentColor; }
img { display: block; max-width: 100%; margin: .3em auto 0; object-fit: none; image-rendering: pixelated; }
.rule { stroke: #8884; fill: none; }
.end { text-anchor: end; }
.window { fill: none; stroke: #fff; stroke-width: 1.5; vector-effect: non-scaling-stroke; }
.first { stroke: #f0f; }
</style>
)";

/* Okabe and Ito's, which the colour-blind can tell apart. */
constexpr std::array kSeriesColours{ "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9" };
/* Through these, lines that coincide all show. With the colours, they tell twelve apart. */
constexpr std::array kSeriesDashes{ "none", "8 5", "2 4", "10 4 2 4" };

std::string base64(std::string_view bytes)
{
	constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
	std::string text;
	for (size_t start = 0; start < bytes.size(); start += 3) {
		const size_t count = std::min<size_t>(3, bytes.size() - start);
		uint32_t bits = 0;
		for (size_t i = 0; i < 3; i++)
			bits = bits << 8 | (i < count ? static_cast<uint8_t>(bytes[start + i]) : 0);
		for (size_t i = 0; i < 4; i++)
			text += i <= count ? kDigits[(bits >> (18 - 6 * i)) % kDigits.size()] : '=';
	}
	return text;
}

image::Image reduced(const image::Image &image, Rect part)
{
	constexpr unsigned int kLongestSide = 720;
	const unsigned int step = (std::max(part.width, part.height) + kLongestSide - 1) / kLongestSide;

	image::Image small{ { std::max(part.width / step, 1U), std::max(part.height / step, 1U) }, {} };
	for (size_t i = 0; i < 3 * small.size.area(); i++) {
		const size_t left = part.x + i / 3 % small.size.width * step;
		const size_t top = part.y + i / 3 / small.size.width * step;
		unsigned int sum = 0;
		for (size_t y = top; y < top + step; y++) {
			for (size_t x = left; x < left + step; x++)
				sum += image.rgb[(std::min<size_t>(y, image.size.height - 1) * image.size.width +
						  std::min<size_t>(x, image.size.width - 1)) *
							 3 +
						 i % 3];
		}
		small.rgb.push_back(sum / (step * step));
	}
	return small;
}

enum class Abscissa : uint8_t {
	Quantity,
	Frame,
};

/* Runs between round numbers, and includes zero. */
struct Axis {
	Axis(const std::vector<Series> &series, double Point::*member, double fromPlace, double toPlace,
	     double leastStep = 0.0)
		: from(fromPlace), to(toPlace)
	{
		double least = 0.0;
		double most = 1e-3;
		for (const Series &one : series) {
			for (const std::vector<Point> *points : { &one.dots, &one.line }) {
				for (const Point &point : *points) {
					least = std::min(least, point.*member);
					most = std::max(most, point.*member);
				}
			}
		}

		const double rough = (most - least) / 6.0;
		const double decade = std::pow(10.0, std::floor(std::log10(rough)));
		step = decade * (rough > 5.0 * decade ? 10.0 : (rough > 2.0 * decade ? 5.0 : 2.0));
		step = std::max(step, leastStep);
		first = static_cast<int>(std::floor(least / step));
		last = static_cast<int>(std::ceil(most / step));
	}

	double place(double value) const { return std::lerp(from, to, (value / step - first) / (last - first)); }

	double from;
	double to;
	double step;
	int first;
	int last;
};

std::string drawPlot(std::string_view xTitle, std::string_view yTitle, const std::vector<Series> &series,
		     Abscissa abscissa)
{
	const bool byFrame = abscissa == Abscissa::Frame;
	const Axis x(series, &Point::x, 60, 460, byFrame ? 1.0 : 0.0);
	const Axis y(series, &Point::y, 270, 30);

	std::string svg = R"(<svg role="img" class="plot" viewBox="0 0 480 315">)";
	for (int tick = x.first; tick <= x.last; tick++)
		svg += fmt::format(R"(<path class="rule" d="M{0:.1f} 30V270"/><text x="{0:.1f}" y="287">{1:g}</text>)",
				   x.place(tick * x.step), tick * x.step);
	for (int tick = y.first; tick <= y.last; tick++)
		svg += fmt::format(
			R"(<path class="rule" d="M60 {0:.1f}H460"/>)"
			R"(<text class="end" x="54" y="{0:.1f}" dy="4">{1:g}</text>)",
			y.place(tick * y.step), tick * y.step);
	svg += fmt::format(
		R"svg(<text x="260" y="308">{}</text><text transform="translate(13 150) rotate(-90)">{}</text>)svg",
		escaped(xTitle), escaped(yTitle));

	std::string legend;
	for (size_t i = 0; i < series.size(); i++) {
		const std::string_view colour = seriesColour(i);
		if (!series[i].name.empty())
			legend += fmt::format(R"(<tspan dx="10" fill="{}">● </tspan>{})", colour,
					      escaped(series[i].name));

		svg += fmt::format(R"(<polyline fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}" )"
				   R"(points=")",
				   colour, byFrame ? 2 : 1, kSeriesDashes[byFrame ? i % kSeriesDashes.size() : 0]);
		for (Point point : series[i].line)
			svg += fmt::format("{:.1f},{:.1f} ", x.place(point.x), y.place(point.y));
		svg += "\"/>";
		for (Point point : series[i].dots)
			svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x.place(point.x),
					   y.place(point.y), colour);
	}
	return svg + R"(<text x="255" y="17">)" + legend + "</text></svg>";
}

} /* namespace */

std::string escaped(std::string_view text)
{
	std::string safe;
	for (char letter : validUtf8(text)) {
		if (std::string_view("&<>\"'").find(letter) == std::string_view::npos)
			safe += letter;
		else
			safe += fmt::format("&#{};", static_cast<int>(letter));
	}
	return safe;
}

std::string beginning(std::string_view title)
{
	return fmt::format("{0}<title>{1}</title>\n<h1>{1}</h1>\n", kHead, escaped(title));
}

std::string warnings(const std::vector<std::string> &texts)
{
	std::string items;
	for (const std::string &text : texts)
		items += "<li>" + escaped(text) + "</li>\n";
	return items.empty() ? "" : "<h2>Warnings</h2>\n<ul class=\"warnings\">\n" + items + "</ul>\n";
}

std::string cssColour(const Rgb &linear)
{
	const auto code = [&](Channel channel) {
		return std::lround(255.0 * image::toSrgb(std::clamp(linear[channel], 0.0, 1.0)));
	};
	return fmt::format("#{:02x}{:02x}{:02x}", code(Red), code(Green), code(Blue));
}

std::string figure(std::string_view content, std::string_view caption)
{
	return fmt::format("<figure>{}<figcaption>{}</figcaption></figure>\n", content, caption);
}

std::string table(const std::vector<std::string> &headings, const std::vector<std::vector<std::string>> &rows)
{
	std::string text =
		fmt::format("<div class=\"table\"><table>\n<tr><th>{}</th></tr>\n", fmt::join(headings, "</th><th>"));
	for (const std::vector<std::string> &row : rows)
		text += fmt::format("<tr><td>{}</td></tr>\n", fmt::join(row, "</td><td>"));
	return text + "</table></div>\n";
}

Result<std::string> picture(const image::Image &image, Rect part, std::string_view shapes)
{
	const Result<std::string> jpeg = image::encode(reduced(image, part), image::FileFormat::Jpeg);
	PARCAM_TRY(jpeg);

	return fmt::format(
		R"(<svg role="img" viewBox="{0} {1} {2} {3}"><image x="{0}" y="{1}" width="{2}" height="{3}" )"
		R"(preserveAspectRatio="none" href="data:image/jpeg;base64,{4}"/>{5}</svg>)",
		part.x, part.y, part.width, part.height, base64(*jpeg), shapes);
}

Result<std::string> fullSizePicture(const image::Image &image, Rect part)
{
	image::Image crop{ part.size(), {} };
	for (size_t y = part.y; y < part.y + part.height; y++) {
		const auto row = image.rgb.begin() + 3 * (y * image.size.width + part.x);
		crop.rgb.insert(crop.rgb.end(), row, row + size_t{ 3 } * part.width);
	}

	const Result<std::string> png = image::encode(crop, image::FileFormat::Png);
	PARCAM_TRY(png);
	return fmt::format(R"(<img alt="A part at full size" width="{}" height="{}" src="data:image/png;base64,{}">)",
			   part.width, part.height, base64(*png));
}

std::string_view seriesColour(size_t index)
{
	return kSeriesColours[index % kSeriesColours.size()];
}

std::string plot(std::string_view xTitle, std::string_view yTitle, const std::vector<Series> &series)
{
	return drawPlot(xTitle, yTitle, series, Abscissa::Quantity);
}

std::string plotByFrame(std::string_view yTitle, const std::vector<Series> &series)
{
	return drawPlot("Frame", yTitle, series, Abscissa::Frame);
}

} /* namespace parcam::tune::html */
