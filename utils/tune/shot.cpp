/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The shots to calibrate from, and what their names say */

#include "shot.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/text.h"

namespace parcam::tune {

namespace {

namespace fs = std::filesystem;

constexpr unsigned int kLeastSide = 32;

struct Quantity {
	std::string_view option;
	double min;
	double max;
	size_t count;
	std::string_view expected;
};

constexpr Quantity kKelvin{ "--temperature", 1000, 20000, 1, "kelvins, from 1000 to 20000" };
constexpr Quantity kLux{ "--lux", 0.01, 1e6, 1, "lux, from 0.01 to 1000000" };
constexpr Quantity kCorners{ "--corners", 0, 65535, 8, "four places in pixels, as X,Y,X,Y,X,Y,X,Y" };

std::vector<std::string_view> split(std::string_view text, std::string_view separators)
{
	std::vector<std::string_view> words;
	for (size_t start = 0; start <= text.size();) {
		const size_t end = std::min(text.find_first_of(separators, start), text.size());
		words.push_back(text.substr(start, end - start));
		start = end + 1;
	}
	return words;
}

std::optional<double> numberIn(std::string_view text, const Quantity &quantity)
{
	const std::optional<double> number = parseNumber(trimmed(text));
	return number >= quantity.min && number <= quantity.max ? number : std::nullopt;
}

Result<std::vector<std::string>> listFiles(const std::vector<std::string> &paths)
{
	std::vector<std::string> files;
	for (const std::string &path : paths) {
		std::error_code failure;
		if (!fs::is_directory(path, failure)) {
			files.push_back(path);
			continue;
		}

		const size_t before = files.size();
		for (fs::directory_iterator entry(path, failure); !failure && entry != fs::directory_iterator();
		     entry.increment(failure)) {
			const std::string extension = lowercase(entry->path().extension().string());
			const bool hidden = entry->path().filename().string().starts_with('.');
			if (!hidden && (extension == ".dng" || extension == ".raw" || extension == ".bin"))
				files.push_back(entry->path().string());
		}

		if (failure)
			return error(failure.value(), "{}: {}", path, failure.message());
		if (files.size() == before)
			return error(ENOENT,
				     "{}: holds no .dng, .raw or .bin file; take shots with parcam tune capture", path);
	}

	std::ranges::sort(files);
	return files;
}

/* Calls set(shot, numbers, named) for each shot that each value is meant for. */
template<typename Setter>
Status apply(const std::vector<std::string> &values, const Quantity &quantity, std::vector<Shot> &shots, Setter set)
{
	for (const std::string &value : values) {
		const size_t equals = value.rfind('=');
		const bool named = equals != std::string::npos;
		const std::string name = named ? fs::path(value.substr(0, equals)).filename().string() : "";

		const auto words = split(std::string_view(value).substr(named ? equals + 1 : 0), ",");
		std::vector<double> numbers;
		for (std::string_view word : words) {
			if (const std::optional<double> number = numberIn(word, quantity))
				numbers.push_back(*number);
		}

		if (words.size() != quantity.count || numbers.size() != quantity.count)
			return error(EINVAL, "{} '{}' is not allowed; expected {}", quantity.option, value,
				     quantity.expected);
		if (named && !std::ranges::count(shots, name, &Shot::name))
			return error(EINVAL, "{}: no shot is named '{}'", quantity.option, name);

		for (Shot &shot : shots) {
			if (!named || shot.name == name)
				set(shot, numbers, named);
		}
	}
	return {};
}

Status applyOptions(const ShotOptions &options, std::vector<Shot> &shots)
{
	using Numbers = std::vector<double>;
	const auto setter = [](std::optional<double> Label::*member) {
		return [member](Shot &shot, const Numbers &numbers, bool named) {
			if (named || !(shot.*member))
				shot.*member = numbers[0];
		};
	};

	PARCAM_TRY(apply(options.kelvin, kKelvin, shots, setter(&Label::kelvin)));
	PARCAM_TRY(apply(options.lux, kLux, shots, setter(&Label::lux)));
	return apply(options.corners, kCorners, shots, [](Shot &shot, const Numbers &n, bool named) {
		if (named || !shot.corners)
			shot.corners = Quad{ { { n[0], n[1] }, { n[2], n[3] }, { n[4], n[5] }, { n[6], n[7] } } };
	});
}

std::string layout(const Shot &shot)
{
	const RawFormat &format = shot.raw.format;
	return fmt::format("{}x{} {} at {} bits", format.size.width, format.size.height, name(format.cfa),
			   format.bitDepth);
}

/* The odd ones out are those that differ from most. */
void checkAlike(const std::vector<Shot> &shots, Problems &problems)
{
	const auto alike = [](const Shot &a, const Shot &b) {
		return a.raw.format == b.raw.format &&
		       (a.raw.model == b.raw.model || a.raw.model.empty() || b.raw.model.empty());
	};
	const Shot &usual = *std::ranges::max_element(shots, {}, [&](const Shot &shot) {
		return std::ranges::count_if(shots, [&](const Shot &other) { return alike(shot, other); });
	});

	for (const Shot &shot : shots) {
		if (shot.raw.format != usual.raw.format)
			problems.add(error(EINVAL, "{}: is {}, but {} is {}; take all shots at one size and format",
					   shot.path, layout(shot), usual.name, layout(usual)));
		else if (!alike(shot, usual))
			problems.add(error(EINVAL, "{}: is from a {}, but {} is from a {}; tune one camera at a time",
					   shot.path, shot.raw.model, usual.name, usual.raw.model));
		else if (std::min(shot.raw.format.size.width, shot.raw.format.size.height) < kLeastSide)
			problems.add(error(EINVAL, "{}: is {}, too small to measure; use the sensor's full picture",
					   shot.path, layout(shot)));
	}
}

} /* namespace */

Label readLabel(std::string_view fileName)
{
	Label label;
	const std::string name = lowercase(fileName);

	for (std::string_view word : split(name, "_-. ")) {
		/* Raspberry Pi's tuning tool calls a flat "alsc". */
		if (word.starts_with("chart"))
			label.kind = Kind::Chart;
		else if (label.kind == Kind::Unnamed && (word.starts_with("flat") || word == "alsc"))
			label.kind = Kind::Flat;
		else if (label.kind == Kind::Unnamed && word.starts_with("dark"))
			label.kind = Kind::Dark;

		const std::string_view digits = word.substr(0, word.find_first_not_of("0123456789"));
		const std::string_view unit = word.substr(digits.size());
		if (unit == "k" && !label.kelvin)
			label.kelvin = numberIn(digits, kKelvin);
		else if ((unit == "l" || unit == "lx" || unit == "lux") && !label.lux)
			label.lux = numberIn(digits, kLux);
	}
	return label;
}

Result<std::vector<Shot>> loadShots(const std::vector<std::string> &paths, const ShotOptions &options,
				    const Progress &progress)
{
	const Result<std::vector<std::string>> files = listFiles(paths);
	PARCAM_TRY(files);
	progress(fmt::format("Reading {} file{}", files->size(), files->size() == 1 ? "" : "s"));

	Problems problems;
	std::vector<Shot> shots;
	for (const std::string &path : *files) {
		const std::string name = fs::path(path).filename().string();
		if (Result<image::RawImage> raw = image::loadRaw(path, options.hints))
			shots.push_back({ readLabel(name), path, name, std::move(*raw), {} });
		else
			problems.add(raw.error());
	}

	if (!shots.empty())
		checkAlike(shots, problems);
	PARCAM_TRY(problems.status());
	PARCAM_TRY(applyOptions(options, shots));
	return shots;
}

std::string modelOf(const std::vector<Shot> &shots)
{
	const auto named = std::ranges::find_if(shots, [](const Shot &shot) { return !shot.raw.model.empty(); });
	return named == shots.end() ? "" : named->raw.model;
}

void Problems::add(const Error &problem)
{
	if (!std::ranges::count(messages_, problem.message))
		messages_.push_back(problem.message);
}

Status Problems::status() const
{
	if (messages_.empty())
		return {};
	if (messages_.size() == 1)
		return Error{ EINVAL, messages_[0] };
	return error(EINVAL, "{} shots cannot be used:\n  {}", messages_.size(), fmt::join(messages_, "\n  "));
}

} /* namespace parcam::tune */
