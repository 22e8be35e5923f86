/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a Raspberry Pi or libcamera tuning file to parcam's */

#include "importer.h"

#include <algorithm>
#include <filesystem>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "apps/tune/comments.h"
#include "apps/tune/encoding.h"
#include "apps/tune/output.h"
#include "ipa/provenance.h"

#include "conversion.h"
#include "json.h"

namespace parcam::foreign {

namespace {

/* What was made from a file stays under its licence. */
std::string licenceLines(std::string_view text)
{
	std::string lines;
	for (const std::string &line : tune::leadingComments(text)) {
		if (line.find("SPDX-") != line.npos || line.find("Copyright") != line.npos)
			lines += line;
	}
	return lines;
}

std::vector<Algorithm> algorithmsOf(const yaml::Node &root)
{
	if (!root["algorithms"].given()) {
		std::vector<Algorithm> all = root.entries();
		std::erase_if(all, [](const Algorithm &entry) { return !entry.second.isMapping(); });
		return all;
	}

	std::vector<Algorithm> all;
	for (const yaml::Node &item : root["algorithms"].items())
		std::ranges::copy(item.entries(), std::back_inserter(all));
	return all;
}

std::string summaryOf(const Conversion &conversion)
{
	std::string text;
	for (const tune::Section &section : conversion.sections)
		text += fmt::format("{:<12} {}\n", section.name, section.summary);

	if (!conversion.omissions.empty())
		text += "Left out:\n";
	for (const std::string &omission : conversion.omissions)
		text += "  " + omission + '\n';

	if (conversion.sections.empty())
		text += "warning: The file holds no calibration that parcam can use.\n";
	for (const std::string &warning : conversion.warnings)
		text += "warning: " + warning + '\n';
	return text;
}

Result<Imported> convert(const std::string &text, const std::string &path, bool json)
{
	const Result<yaml::Document> document = json ? parseJson(text, path) : yaml::Document::parse(text, path);
	PARCAM_TRY(document);

	const yaml::Node root = document->root();
	if (!ipa::isForeignTuning(root))
		return error(EINVAL, "{}: is neither a Raspberry Pi nor a libcamera tuning, having no 'algorithms'. "
				     "parcam's own need no import",
			     path);

	const std::vector<Algorithm> algorithms = algorithmsOf(root);
	const bool raspberryPi = std::ranges::any_of(algorithms, [](const Algorithm &algorithm) {
		return lowercase(algorithm.first).starts_with("rpi.");
	});
	Conversion conversion = raspberryPi ? convertRaspberryPi(algorithms) : convertLibcamera(algorithms);

	root.ignore();
	PARCAM_TRY(document->finish());
	std::ranges::copy(tune::dropInvalid(conversion.sections), std::back_inserter(conversion.warnings));

	const std::string source = fmt::format("Converted by parcam tune import from {}, a {} tuning file.",
					       std::filesystem::path(path).filename().string(),
					       raspberryPi ? "Raspberry Pi" : "libcamera");
	const yaml::Node noBase = yaml::Document::parse("", "")->root();
	return Imported{ licenceLines(text) + tune::writeTuning(noBase, conversion.sections, source),
			 summaryOf(conversion) };
}

} /* namespace */

Result<Imported> importText(std::string_view bytes, const std::string &path)
{
	const Result<std::string> text = tune::decodeText(bytes, path);
	PARCAM_TRY(text);

	const bool json = lowercase(path).ends_with(".json");
	Result<Imported> imported = convert(*text, path, json);

	/* The line of a JSON value is not known, so its keys alone must place it. */
	if (const std::string place = path + ":1:"; !imported && json && imported.error().message.starts_with(place))
		return error(imported.error().code, "{}:{}", path, imported.error().message.substr(place.size()));
	return imported;
}

Result<std::string> importFile(const std::string &input, const std::string &output)
{
	if (tune::isSameFile(input, output))
		return error(EINVAL, "{}: is the input too; give the output another name", output);
	PARCAM_TRY(tune::checkWritable(output));

	const Result<std::string> bytes = readFile(input, yaml::kMaxFileBytes);
	PARCAM_TRY(bytes);
	const Result<Imported> imported = importText(*bytes, input);
	PARCAM_TRY(imported);

	PARCAM_TRY(writeFile(output, imported->tuning));
	return imported->summary + "Wrote " + output + '\n';
}

} /* namespace parcam::foreign */
