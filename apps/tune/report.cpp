/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report: one page with all that it needs inside */

#include "report.h"

#include <algorithm>

#include "html.h"

namespace parcam::tune {

namespace {

using html::escaped;

std::string outlines(const Placement &placement)
{
	std::string shapes;
	for (size_t patch = 0; patch < kPatches; patch++) {
		shapes += fmt::format(R"(<polygon class="window{}" points=")", patch ? "" : " first");
		for (Point corner : placement.window(patch))
			shapes += fmt::format("{:.1f},{:.1f} ", corner.x, corner.y);
		shapes += "\"/>";
	}
	return shapes;
}

Rect surroundings(const Placement &placement, Size size)
{
	const double margin = 1.2 * placement.pitch();
	Quad corners = Placement::outline(0.0);
	std::ranges::transform(corners, corners.begin(), placement);
	const auto [left, right] = std::ranges::minmax(corners, {}, &Point::x);
	const auto [top, bottom] = std::ranges::minmax(corners, {}, &Point::y);

	const auto within = [](double place, unsigned int length) {
		return static_cast<unsigned int>(std::clamp<double>(place, 0.0, length));
	};
	const unsigned int x = within(left.x - margin, size.width);
	const unsigned int y = within(top.y - margin, size.height);
	return { x, y, within(right.x + margin, size.width) - x, within(bottom.y + margin, size.height) - y };
}

std::string swatches(const Comparison &comparison)
{
	constexpr double kPitch = 80.0;
	std::string svg = R"(<svg role="img" viewBox="0 0 480 320">)";

	for (size_t patch = 0; patch < kPatches; patch++) {
		const std::optional<double> &error = comparison.tuned.colour.errors[patch];
		if (!error)
			continue;

		const auto [column, row] = patchCentre(patch);
		svg += fmt::format(
			R"svg(<g transform="translate({} {})"><title>{}</title>)svg"
			R"svg(<rect x="2" width="76" height="58" fill="{}"/>)svg"
			R"(<rect x="21" y="14" width="38" height="30" fill="{}"/>)"
			R"(<text x="40" y="72"><tspan font-weight="bold">{:.1f}</tspan> ({:.1f})</text></g>)",
			column * kPitch, row * kPitch, patchName(patch), html::cssColour(referenceColours()[patch]),
			html::cssColour(comparison.tuned.colour.colours[patch]), *error,
			comparison.base.colour.errors[patch].value_or(0.0));
	}
	return svg + "</svg>";
}

Result<std::string> chartFigures(const Comparison &comparison, const Findings &findings)
{
	const Chart *chart = comparison.chart;
	const Result<Proof> before = prove(*chart, findings.base, Balance::Automatic);
	PARCAM_TRY(before);
	const Result<Proof> after = prove(*chart, findings.tuned, Balance::Automatic);
	PARCAM_TRY(after);

	const Size size = after->picture.size;
	const Rect whole{ 0, 0, size.width, size.height };

	const Result<std::string> was = html::picture(before->picture, whole);
	PARCAM_TRY(was);
	const Result<std::string> is = html::picture(after->picture, whole);
	PARCAM_TRY(is);
	const Result<std::string> found =
		html::picture(after->picture, surroundings(chart->placement, size), outlines(chart->placement));
	PARCAM_TRY(found);

	return fmt::format("<h3>{}</h3>\n<div class=\"figures\">\n", escaped(chart->shot->name)) +
	       html::figure(*was, "Before, with automatic white balance.") +
	       html::figure(*is, "After, with automatic white balance.") +
	       html::figure(*found, "The chart as found, with the areas that were measured. The one outlined in "
				    "magenta should be dark skin.") +
	       html::figure(swatches(comparison),
			    "Each patch at the chart's own white, on its true colour, with its CIEDE2000 after "
			    "(and before).") +
	       "</div>\n";
}

std::string resultTable(const Findings &findings)
{
	std::vector<std::vector<std::string>> rows;
	for (std::string_view name : kCalibratedSections) {
		const auto section = std::ranges::find(findings.sections, name, &Section::name);
		if (!findings.calibration.mono() || (name != "awb" && name != "ccm"))
			rows.push_back({ std::string(name), section == findings.sections.end()
								    ? "<i>as in the base tuning</i>"
								    : escaped(section->summary) });
	}
	return html::table({ "Section", "Result" }, rows);
}

std::string shotTable(const Findings &findings)
{
	constexpr std::array kUses{ "dark", "flat", "chart", "left out" };
	const auto shown = [](std::optional<double> value) { return value ? fmt::format("{:.5g}", *value) : ""; };

	std::vector<std::vector<std::string>> rows;
	for (const ShotFile &shot : findings.shots) {
		const auto chart = std::ranges::find(findings.calibration.charts, &shot, &Chart::shot);
		const bool isChart = chart != findings.calibration.charts.end();
		const bool estimated = isChart && !shot.kelvin && !findings.calibration.mono();
		const bool used = shot.kind == Kind::Dark || shot.kind == Kind::Flat;
		const Kind use = isChart ? Kind::Chart : (used ? shot.kind : Kind::Unnamed);

		rows.push_back({ escaped(shot.name), kUses[static_cast<size_t>(use)],
				 estimated ? "about " + shown(chart->kelvin) : shown(shot.kelvin), shown(shot.lux),
				 shot.raw.exposure ? fmt::format("{:.3g}", *shot.raw.exposure / 1ms) : "",
				 shown(shot.raw.gain) });
	}
	return html::table({ "File", "Used as", "Kelvin", "Lux", "Exposure (ms)", "Gain" }, rows);
}

std::string scoreTable(const Findings &findings)
{
	std::vector<std::vector<std::string>> rows = scoreRows(findings);
	std::vector<std::string> headings = rows[0];
	for (size_t column = 1; column < headings.size(); column++)
		headings[column] = (column <= 3 ? "CIEDE2000, " : "AWB, ") + headings[column];

	rows.erase(rows.begin());
	for (std::vector<std::string> &row : rows)
		row[0] = escaped(row[0]);
	return html::table(headings, rows);
}

} /* namespace */

std::vector<std::vector<std::string>> scoreRows(const Findings &findings)
{
	std::vector<std::vector<std::string>> rows{ { "", "base", "tuned", "unseen", "base", "tuned", "unseen" } };
	const auto shown = [](double value) { return fmt::format("{:.2f}", value); };

	for (const auto &[chart, base, tuned, unseen] : findings.comparisons)
		rows.push_back({ chart->shot->name, shown(base.colour.meanError), shown(tuned.colour.meanError),
				 unseen ? shown(unseen->colour.meanError) : "-", shown(base.balance),
				 shown(tuned.balance), unseen ? shown(unseen->balance) : "-" });

	for (std::vector<std::string> &row : rows)
		row.resize(findings.calibration.mono() ? 4 : row.size());
	return rows;
}

std::string scoreLegend(const Findings &findings)
{
	return std::string(findings.calibration.mono() ? "CIEDE2000 is of the greys."
						       : "CIEDE2000 is at the chart's own white.") +
	       " 'tuned' was fitted to that very chart, and flatters.\n" +
	       (findings.comparisons.size() > 1 ? "'unseen' was fitted to the other charts alone."
						: "Only a second chart shot can show how the tuning does on others.");
}

Result<std::string> writeReport(const Findings &findings)
{
	const Calibration &calibration = findings.calibration;
	const RawFormat &format = calibration.format;

	std::string page = html::beginning("Tuning report: " + findings.tuningFile);
	page += fmt::format("<p>{}, {}x{} {} at {} bits. The base tuning is {}.</p>\n",
			    calibration.model.empty() ? "An unnamed sensor" : escaped(calibration.model),
			    format.size.width, format.size.height, name(format.cfa), format.bitDepth,
			    escaped(findings.baseFile));
	page += resultTable(findings);

	page += calibration.warnings.empty() ? "<p>There are no warnings.</p>\n" : html::warnings(calibration.warnings);

	if (!findings.comparisons.empty())
		page += "<h2>Charts</h2>\n<p>Developed by the camera's own algorithms and ISP. A CIEDE2000 of 1 is "
			"just visible side by side, and a mean under 4 is good for a real camera. AWB's error is the "
			"angle, in degrees, between its white and the chart's.</p>\n" +
			scoreTable(findings) + "<p>" + escaped(scoreLegend(findings)) + "</p>\n";
	for (const Comparison &comparison : findings.comparisons) {
		const Result<std::string> figures = chartFigures(comparison, findings);
		PARCAM_TRY(figures);
		page += *figures;
	}

	return page + sensorFigures(calibration) + "<h2>Shots</h2>\n" + shotTable(findings) + "</html>\n";
}

} /* namespace parcam::tune */
