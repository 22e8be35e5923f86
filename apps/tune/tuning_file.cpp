/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A calibration, written over a base tuning */

#include "tuning_file.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/text.h"

#include "ipa/controller.h"
#include "ipa/tuning.h"

#include "encoding.h"

namespace parcam::tune {

namespace {

constexpr size_t kLineLength = 96;

/* Breaks a line at spaces, but for those within the pairs of a list. */
std::string wrapped(std::string_view text, size_t indent, size_t column)
{
	std::string lines;
	for (size_t start = 0; start < text.size();) {
		size_t end = std::min(text.find(' ', start), text.size());
		if (text[start] == '[' && end < text.size())
			end = std::min(text.find(' ', end + 1), text.size());

		if (start && column + end - start >= kLineLength && text[start - 1] == ' ' && text[start] != ' ') {
			lines += '\n' + std::string(indent, ' ');
			column = indent;
		} else if (start) {
			lines += ' ';
			column++;
		}
		lines += text.substr(start, end - start);
		column += end - start;
		start = end + 1;
	}
	return lines;
}

/* A list in rows, for a place at that column. */
std::string rows(const std::vector<std::string> &items, size_t perRow, size_t column)
{
	std::string text = "[";
	for (size_t i = 0; i < items.size(); i++)
		text += (!i ? "" : (i % perRow ? ", " : ",\n" + std::string(column + 1, ' '))) + items[i];
	return text + ']';
}

template<typename Range, typename Format>
std::vector<std::string> formatted(const Range &range, Format format)
{
	std::vector<std::string> items;
	std::ranges::transform(range, std::back_inserter(items), format);
	return items;
}

std::string flow(const yaml::Node &node)
{
	if (node.isList())
		return fmt::format("[{}]", fmt::join(formatted(node.items(), flow), ", "));

	if (node.isMapping()) {
		const auto entry = [](const auto &item) { return item.first + ": " + flow(item.second); };
		return fmt::format("{{ {} }}", fmt::join(formatted(node.entries(), entry), ", "));
	}

	const std::string text = node.text();
	const bool plain = !text.empty() && lowercase(text).find_first_not_of(
						    "abcdefghijklmnopqrstuvwxyz0123456789_.+-") == std::string::npos;
	return plain ? text : node.dump();
}

/* What follows a key's colon, for a key with that indent. */
std::string block(const yaml::Node &node, size_t indent)
{
	const std::string newLine = '\n' + std::string(indent + 2, ' ');
	std::string text;

	if (node.isMapping()) {
		for (const auto &[key, value] : node.entries())
			text += newLine + key + ':' + block(value, indent + 2);
	} else if (node.isList() && std::ranges::all_of(node.items(), &yaml::Node::isMapping)) {
		for (const yaml::Node &item : node.items())
			text += newLine + "- " + wrapped(flow(item), indent + 6, indent + 4);
	}
	return text.empty() ? ' ' + wrapped(flow(node), indent + 2, indent + 16) : text;
}

/* Without the characters that YAML forbids, or takes for a line's end. */
std::string oneLine(std::string_view bytes)
{
	std::string line = validUtf8(bytes);
	std::ranges::replace_if(line, [](unsigned char letter) { return letter < ' ' || letter == 0x7f; }, ' ');

	for (size_t i = 0; i < line.size(); i++) {
		const std::string_view two = std::string_view(line).substr(i, 2);
		const std::string_view three = std::string_view(line).substr(i, 3);
		if (two >= "\u0080" && two < "\u00a0")
			line.replace(i, 2, " ");
		else if (three == "\u2028" || three == "\u2029" || three == "\xef\xbf\xbe" || three == "\xef\xbf\xbf")
			line.replace(i, 3, " ");
	}
	return std::string(trimmed(line));
}

std::string sizeText(Size size)
{
	return size.empty() ? "" : fmt::format(" {}x{}", size.width, size.height);
}

Section defectSection(const std::map<Pixel, double> &defects, Size size)
{
	const auto pixels = formatted(defects, [](const auto &entry) {
		return fmt::format("[{}, {}]", entry.first.x, entry.first.y);
	});
	return { "defects",
		 fmt::format("{} defective pixels", defects.size()),
		 { { "size", sizeText(size) }, { "pixels", ' ' + rows(pixels, 6, 10) } } };
}

Section columnSection(const Columns &columns, const RawFormat &format)
{
	const auto offsets = formatted(columns.offsets, [](double offset) { return fmt::format("{:9.6f}", offset); });
	const auto [least, most] = std::ranges::minmax(columns.offsets);
	return { "columns",
		 fmt::format("offsets from {:.2f} to {:.2f} codes", least * format.maxValue(),
			     most * format.maxValue()),
		 { { "size", sizeText(format.size) },
		   { "follow_gain", fmt::format(" {}", columns.followGain) },
		   { "offsets", ' ' + rows(offsets, 8, 11) } } };
}

Section darkFrameSection(const DarkFrame &frame, const RawFormat &format)
{
	const auto offsets = formatted(frame.offsets, [](float offset) { return fmt::format("{:.5f}", offset); });
	const double spread = std::sqrt(robustSpread(frame.offsets, HUGE_VAL).variance);
	return { "dark_frame",
		 fmt::format("a pattern of {:.2f} codes rms", spread * format.maxValue()),
		 { { "size", sizeText(format.size) },
		   { "follow_gain", fmt::format(" {}", frame.followGain) },
		   { "offsets", ' ' + rows(offsets, 8, 11) } } };
}

Section noiseSection(const Noise &noise, const RawFormat &format)
{
	const auto codes = [&](double level) { return std::sqrt(noise.variance(1.0, level)) * format.maxValue(); };
	const auto text = [](double value) { return fmt::format(" {:.3e}", value); };
	return { "noise",
		 fmt::format("{:.2f} codes at black and {:.2f} at half scale, at unity gain", codes(0.0), codes(0.5)),
		 { { "shot", text(noise.shot) }, { "read", text(noise.read) }, { "floor", text(noise.floor) } } };
}

std::string merged(const Section &section, const yaml::Node &base)
{
	std::string text = '\n' + section.name + ':';
	for (const auto &[key, value] : base.entries()) {
		if (!std::ranges::count(section.keys, lowercase(key), [](const auto &entry) { return entry.first; }))
			text += "\n  " + key + ':' + block(value, 2);
	}
	for (const auto &[key, value] : section.keys) {
		if (!value.empty())
			text += "\n  " + key + ':' + value;
	}
	return text + '\n';
}

} /* namespace */

Section shadingSection(const Shading &shading, const RawFormat &format)
{
	constexpr std::array kKeys{ "red:  ", "green:", "blue: " };
	std::string tables;
	double most = 1.0;

	for (const auto &[kelvin, table] : shading.tables) {
		tables += fmt::format("\n    - kelvin: {:.0f}", kelvin);
		for (Channel channel : channelsOf(format.cfa)) {
			const auto gains = formatted(table, [&](const Rgb &node) {
				most = std::max(most, node[channel]);
				return fmt::format("{:.3f}", node[channel]);
			});
			tables += fmt::format("\n      {} {}", kKeys[channel], rows(gains, shading.grid.width, 13));
		}
	}

	return { "shading",
		 fmt::format("the darkest part gets {:.0f}% of the light", 100.0 / most),
		 { { "size", sizeText(format.size) },
		   { "grid", sizeText(shading.grid) },
		   { "tables", tables },
		   { "simulated", "" } } };
}

Section luxSection(double fullScale)
{
	return { "lux",
		 fmt::format("{:.4g} lux seconds take middle grey to full scale", fullScale),
		 { { "full_scale", fmt::format(" {:.4g}", fullScale) } } };
}

Section awbSection(const std::vector<White> &curve)
{
	std::string points;
	for (const auto &[kelvin, red, blue] : curve)
		points += fmt::format("\n    - {{ kelvin: {:.0f}, red: {:.4f}, blue: {:.4f} }}", kelvin, red, blue);

	return { "awb",
		 fmt::format("a curve from {:.0f} to {:.0f} K", curve.front().kelvin, curve.back().kelvin),
		 { { "curve", points }, { "nominal", "" } } };
}

Section ccmSection(const std::map<double, Matrix> &matrices)
{
	std::string items;
	for (const auto &[kelvin, matrix] : matrices) {
		const auto values = formatted(matrix, [](double value) { return fmt::format("{:7.4f}", value); });
		items += fmt::format("\n    - kelvin: {:.0f}\n      matrix: {}", kelvin, rows(values, 3, 14));
	}

	const auto kelvins = formatted(matrices, [](const auto &entry) { return fmt::format("{:.0f}", entry.first); });
	return { "ccm", fmt::format("for {} K", fmt::join(kelvins, ", ")), { { "matrices", items } } };
}

std::vector<Section> sectionsOf(const Calibration &calibration)
{
	const RawFormat &format = calibration.format;
	std::vector<Section> sections;

	if (const std::optional<double> level = calibration.blackLevel)
		sections.push_back({ "black_level",
				     fmt::format("{:.2f} of {} codes", *level * format.maxValue(), format.maxValue()),
				     { { "level", fmt::format(" {:.6f}", *level) } } });
	if (calibration.darkFrame && calibration.darkFrame->biasesOpticalBlack)
		sections.back().keys.emplace_back("optical_black", " false");
	if (calibration.defects)
		sections.push_back(defectSection(*calibration.defects, format.size));
	if (calibration.darkFrame)
		sections.push_back(darkFrameSection(*calibration.darkFrame, format));
	if (calibration.columns)
		sections.push_back(columnSection(*calibration.columns, format));
	if (!calibration.shading.tables.empty())
		sections.push_back(shadingSection(calibration.shading, format));
	if (calibration.noise)
		sections.push_back(noiseSection(*calibration.noise, format));
	if (calibration.luxFullScale)
		sections.push_back(luxSection(*calibration.luxFullScale));
	if (const std::optional<double> share = calibration.flare)
		sections.push_back({ "flare",
				     fmt::format("{:.1f}% of the scene's mean", 100 * *share),
				     { { "share", fmt::format(" {:.4f}", *share) } } });
	if (!calibration.curve.empty())
		sections.push_back(awbSection(calibration.curve));
	if (!calibration.matrices.empty())
		sections.push_back(ccmSection(calibration.matrices));
	return sections;
}

std::string writeTuning(const yaml::Node &base, const std::vector<Section> &sections, std::string_view source,
			std::string_view sensor)
{
	std::string text = "version: 1\nbase: none\n";
	if (!sensor.empty() || base["sensor"])
		text += fmt::format("sensor: {}\n", sensor.empty() ? flow(base["sensor"]) : std::string(sensor));
	text += "source: >\n  " + wrapped(oneLine(source), 2, 2) + '\n';

	for (const auto &[key, value] : base.entries()) {
		const std::string name = lowercase(key);
		if (name != "version" && name != "sensor" && name != "source" &&
		    !std::ranges::count(sections, name, &Section::name))
			text += '\n' + name + ':' + block(value, 0) + '\n';
	}

	for (const Section &section : sections)
		text += merged(section, base[section.name]);
	return text;
}

std::vector<std::string> dropInvalid(std::vector<Section> &sections)
{
	const Result<yaml::Document> empty = yaml::Document::parse("", "");

	std::vector<std::string> warnings;
	std::erase_if(sections, [&](const Section &section) {
		const Result<yaml::Document> alone =
			ipa::parseTuning(writeTuning(empty->root(), { section }, "-"), "", {});
		const auto controller = alone ? ipa::Controller::create(*alone) : alone.error();
		if (controller)
			return false;

		/* The message begins with a line of a file that nobody will see. */
		const std::string &message = controller.error().message;
		warnings.push_back(fmt::format("{} is left out, since a camera would refuse it: {}.", section.name,
					       message.substr(message.find(' ') + 1)));
		return true;
	});
	return warnings;
}

} /* namespace parcam::tune */
