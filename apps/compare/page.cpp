/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A comparison as one page, with all that it needs inside */

#include "page.h"

#include <algorithm>

#include "apps/tune/html.h"

namespace parcam::compare {

namespace {

namespace html = tune::html;
using html::escaped;

std::string badge(size_t run)
{
	return fmt::format(R"(<b style="color: {}">{}</b>)", html::seriesColour(run), letterOf(run));
}

std::string label(const Results &results, size_t run)
{
	return badge(run) + ' ' + escaped(results.runs[run].tuningFile);
}

std::string shown(const Figures::Value &value)
{
	if (!value)
		return "-";
	return *value < 100.0 ? fmt::format("{:.3g}", *value) : fmt::format("{:.0f}", *value);
}

std::vector<std::string> headings(const Results &results, std::string first)
{
	std::vector<std::string> row{ std::move(first) };
	for (size_t run = 0; run < results.runs.size(); run++)
		row.push_back(label(results, run));
	return row;
}

std::string valueCell(const KeyDifference &difference, size_t run)
{
	constexpr size_t kLongestShown = 60;
	const std::optional<std::string> &value = difference.values[run];
	if (!value)
		return "<i>default</i>";
	if (value->size() <= kLongestShown)
		return escaped(*value);

	const size_t first = std::ranges::find(difference.values, value) - difference.values.begin();
	if (first < run)
		return "<i>as</i> " + badge(first);
	return fmt::format("<details><summary><i>its own</i></summary>{}</details>", escaped(*value));
}

std::string keySection(const Results &results)
{
	if (results.runs.size() < 2)
		return "";
	if (results.differences.empty())
		return "<h2>Keys that differ</h2>\n<p>None: with their bases, the tunings are the same.</p>\n";

	std::vector<std::vector<std::string>> rows;
	for (const KeyDifference &difference : results.differences) {
		rows.push_back({ escaped(difference.key) });
		for (size_t run = 0; run < results.runs.size(); run++)
			rows.back().push_back(valueCell(difference, run));
	}
	return "<h2>Keys that differ</h2>\n" + html::table(headings(results, "Key"), rows);
}

std::string lastFrameSection(const Results &results)
{
	std::vector<std::vector<std::string>> rows;
	for (const Quantity &quantity : kQuantities) {
		std::vector<std::string> row{ std::string(quantity.title) };
		bool known = false;
		for (const Run &run : results.runs) {
			const Figures::Value &value = run.snapshots.back().figures.*quantity.member;
			const bool isSwitch = value && quantity.member == &Figures::aeSearching;
			row.push_back(isSwitch ? (*value ? "yes" : "no") : shown(value));
			known |= value.has_value();
		}
		if (known)
			rows.push_back(std::move(row));
	}

	return "<h2>The last frame</h2>\n" + html::table(headings(results, ""), rows) +
	       "<p>Level and noise are measured on the rendered picture, in codes of 0 to 255. The level is the mean "
	       "luma. Luma and chroma noise are standard deviations in the flattest areas, where a scene's texture "
	       "counts too. Temporal noise is the luma's from frame to frame in the stillest areas, where motion "
	       "counts too.</p>\n";
}

std::string pictureSection(const Results &results)
{
	std::string text = "<h2>Pictures</h2>\n<p>Under each picture is its outlined part, pixel for pixel.</p>\n";

	const std::vector<Snapshot> &moments = results.runs.front().snapshots;
	for (size_t moment = 0; moment < moments.size(); moment++) {
		text += fmt::format("<h3>Frame {}</h3>\n"
				    "<div class=\"figures\" style=\"grid-template-columns: repeat(auto-fill, "
				    "min(100%, {}px))\">\n",
				    moments[moment].frame, cropSize(results.runs.size()).width);

		for (size_t run = 0; run < results.runs.size(); run++) {
			if (moment >= results.runs[run].snapshots.size())
				continue;

			const auto &[frame, figures, pictures] = results.runs[run].snapshots[moment];
			text += html::figure(pictures,
					     fmt::format("{}<br>Frame {}, level {}", label(results, run), frame,
							 shown(figures.level)));
		}
		text += "</div>\n";
	}
	return text;
}

std::string plotSection(const Results &results)
{
	if (results.runs.front().frames < 2)
		return "";

	std::string text = "<h2>By frame</h2>\n<p>";
	for (size_t run = 0; run < results.runs.size(); run++)
		text += label(results, run) + " &emsp; ";
	text += "</p>\n<div class=\"figures\">\n";

	for (size_t i = 0; i < kQuantities.size(); i++) {
		std::vector<html::Series> series;
		for (const Run &run : results.runs)
			series.push_back({ letterOf(series.size()), {}, run.curves[i].points() });

		if (std::ranges::any_of(series, [](const html::Series &one) { return !one.line.empty(); }))
			text += html::figure(html::plotByFrame(kQuantities[i].title, series), "");
	}
	return text + "</div>\n";
}

} /* namespace */

Size cropSize(size_t tunings)
{
	const bool twoColumns = tunings <= 2 || tunings == 4;
	return { twoColumns ? 540U : 352U, 256 };
}

Result<std::string> pictureMarkup(const image::Image &picture, Rect crop)
{
	const Result<std::string> whole =
		html::picture(picture, { 0, 0, picture.size.width, picture.size.height },
			      fmt::format(R"(<rect class="window" x="{}" y="{}" width="{}" height="{}"/>)", crop.x,
					  crop.y, crop.width, crop.height));
	PARCAM_TRY(whole);
	const Result<std::string> part = html::fullSizePicture(picture, crop);
	PARCAM_TRY(part);
	return *whole + *part;
}

std::string page(const Results &results)
{
	return html::beginning("Tunings compared: " + results.source) + "<p>" + escaped(results.method) + "</p>\n" +
	       html::warnings(results.warnings) + keySection(results) + lastFrameSection(results) +
	       pictureSection(results) + plotSection(results) + "</html>\n";
}

} /* namespace parcam::compare */
