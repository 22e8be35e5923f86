/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The shots to calibrate from, and what their names say */

#include "shot.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>
#include <map>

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

/* Takes 12.5 and 12,5 as fractions, and 1,200 as a whole number. */
std::optional<double> numberInName(std::string digits, const Quantity &quantity)
{
	if (const size_t comma = digits.find(','); comma != std::string::npos)
		digits.replace(comma, 1, digits.size() - comma == 4 && digits[0] != '0' ? "" : ".");
	return numberIn(digits, quantity);
}

/* The first number that is a word of its own with one of those units, such as 800l or "12.5 lux". */
std::optional<double> numberBefore(std::initializer_list<std::string_view> units, std::string_view name,
				   const Quantity &quantity)
{
	constexpr std::string_view kDigits = "0123456789";
	const auto isDigit = [&](size_t i) { return i < name.size() && kDigits.find(name[i]) != kDigits.npos; };
	const auto inWord = [&](size_t i) {
		return isDigit(i) || (i < name.size() && name[i] >= 'a' && name[i] <= 'z');
	};
	const auto afterDigits = [&](size_t i) { return std::min(name.find_first_not_of(kDigits, i), name.size()); };

	for (size_t start = 0; start < name.size(); start++) {
		if (!isDigit(start) || (start && inWord(start - 1)))
			continue;

		size_t end = afterDigits(start);
		if (isDigit(end + 1) && (name[end] == '.' || name[end] == ','))
			end = afterDigits(end + 1);

		const size_t unitStart = end + (name.substr(end, 1).find_first_of(" _") == 0);
		size_t unitEnd = unitStart;
		while (inWord(unitEnd))
			unitEnd++;

		/* A lone letter after a gap, as in cam_2_l, is no unit. */
		const std::string_view unit = name.substr(unitStart, unitEnd - unitStart);
		if (!std::ranges::count(units, unit) || (unit == "l" && unitStart > end))
			continue;
		if (const auto number = numberInName(std::string(name.substr(start, end - start)), quantity))
			return number;
	}
	return std::nullopt;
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

		const Result<std::vector<std::string>> found = image::listRawFiles(path);
		PARCAM_TRY(found);
		files.insert(files.end(), found->begin(), found->end());
		if (found->empty())
			return error(ENOENT,
				     "{}: holds no .dng, .raw or .bin file; take shots with parcam tune capture", path);
	}

	std::ranges::sort(files);
	return files;
}

/* Calls set(shot, numbers, named) for each shot that each value is meant for. */
template<typename Setter>
Status apply(const std::vector<std::string> &values, const Quantity &quantity, std::vector<ShotFile> &shots, Setter set)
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
		if (named && !std::ranges::count(shots, name, &ShotFile::name))
			return error(EINVAL, "{}: no shot is named '{}'", quantity.option, name);

		for (ShotFile &shot : shots) {
			if (!named || shot.name == name)
				set(shot, numbers, named);
		}
	}
	return {};
}

Status applyOptions(const ShotOptions &options, std::vector<ShotFile> &shots)
{
	using Numbers = std::vector<double>;
	const auto setter = [](std::optional<double> Label::*member) {
		return [member](ShotFile &shot, const Numbers &numbers, bool named) {
			if (named || !(shot.*member))
				shot.*member = numbers[0];
		};
	};

	PARCAM_TRY(apply(options.kelvin, kKelvin, shots, setter(&Label::kelvin)));
	PARCAM_TRY(apply(options.lux, kLux, shots, setter(&Label::lux)));
	return apply(options.corners, kCorners, shots, [](ShotFile &shot, const Numbers &n, bool named) {
		if (named || !shot.corners)
			shot.corners = Quad{ { { n[0], n[1] }, { n[2], n[3] }, { n[4], n[5] }, { n[6], n[7] } } };
	});
}

Status setBlackLevel(double level, std::vector<ShotFile> &shots)
{
	for (ShotFile &shot : shots) {
		const RawFormat &format = shot.raw.format;
		if (level > format.maxValue() / 2.0)
			return error(EINVAL, "--black-level {} is not allowed; expected 0 to {} at {} bits", level,
				     format.maxValue() / 2, format.bitDepth);
		shot.raw.blackLevel = level;
	}
	return {};
}

void narrow(image::RawImage &raw, unsigned int unusedBits)
{
	const image::RawImage wide = raw;
	raw.format.bitDepth -= unusedBits;
	raw.samples.clear();

	for (unsigned int y = 0; y < raw.format.size.height; y++) {
		for (unsigned int x = 0; x < raw.format.size.width; x++) {
			const unsigned int sample = wide.at(x, y) >> unusedBits;
			raw.samples.push_back(sample & 0xff);
			if (raw.format.bytesPerSample() == 2)
				raw.samples.push_back(sample >> 8);
		}
	}

	const double step = 1U << unusedBits;
	if (raw.blackLevel)
		*raw.blackLevel /= step;
	if (raw.whiteLevel)
		raw.whiteLevel = std::floor(*raw.whiteLevel / step);
}

/*
 * rpicam-apps and Picamera2 often get a sensor's samples shifted up to 16 bits.
 * The tuner must know the converter's true step, or it takes one for a defect.
 */
void restoreBitDepth(std::vector<ShotFile> &shots)
{
	constexpr unsigned int kWide = 16;

	unsigned int lowBytes = 0;
	for (const ShotFile &shot : shots) {
		for (size_t i = 0; shot.raw.format.bitDepth == kWide && i < shot.raw.samples.size(); i += 2)
			lowBytes |= shot.raw.samples[i];
	}

	/* Sensors have an even number of bits. */
	const unsigned int unusedBits = std::countr_zero(static_cast<uint8_t>(lowBytes)) & ~1U;
	for (ShotFile &shot : shots) {
		if (unusedBits && shot.raw.format.bitDepth == kWide)
			narrow(shot.raw, unusedBits);
	}
}

std::string layout(const ShotFile &shot)
{
	const RawFormat &format = shot.raw.format;
	return fmt::format("{}x{} {} at {} bits", format.size.width, format.size.height, name(format.cfa),
			   format.bitDepth);
}

/* The odd ones out are those that differ from most. */
void checkAlike(const std::vector<ShotFile> &shots, Problems &problems)
{
	const auto alike = [](const ShotFile &a, const ShotFile &b) {
		return a.raw.format == b.raw.format &&
		       (a.raw.model == b.raw.model || a.raw.model.empty() || b.raw.model.empty());
	};
	const ShotFile &usual = *std::ranges::max_element(shots, {}, [&](const ShotFile &shot) {
		return std::ranges::count_if(shots, [&](const ShotFile &other) { return alike(shot, other); });
	});

	for (const ShotFile &shot : shots) {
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
	}

	label.kelvin = numberBefore({ "k" }, name, kKelvin);
	label.lux = numberBefore({ "l", "lx", "lux" }, name, kLux);
	return label;
}

Result<std::vector<ShotFile>> loadShots(const std::vector<std::string> &paths, const ShotOptions &options,
					const Progress &progress)
{
	const Result<std::vector<std::string>> files = listFiles(paths);
	PARCAM_TRY(files);
	progress(fmt::format("Reading {} file{}", files->size(), files->size() == 1 ? "" : "s"));

	Problems problems;
	std::vector<ShotFile> shots;
	for (const std::string &path : *files) {
		const std::string name = fs::path(path).filename().string();
		if (Result<image::RawImage> raw = image::loadRaw(path, options.hints))
			shots.push_back({ readLabel(name), path, name, std::move(*raw), {} });
		else
			problems.add(raw.error());
	}

	if (options.blackLevel)
		PARCAM_TRY(setBlackLevel(*options.blackLevel, shots));
	restoreBitDepth(shots);

	if (!shots.empty())
		checkAlike(shots, problems);
	PARCAM_TRY(problems.status());
	PARCAM_TRY(applyOptions(options, shots));
	return shots;
}

std::string modelOf(const std::vector<ShotFile> &shots)
{
	const auto named = std::ranges::find_if(shots, [](const ShotFile &shot) { return !shot.raw.model.empty(); });
	return named == shots.end() ? "" : named->raw.model;
}

std::vector<std::string> readerWarnings(const std::vector<ShotFile> &shots)
{
	constexpr size_t kMostNamed = 3;

	std::map<std::string, std::vector<std::string>> names;
	for (const ShotFile &shot : shots) {
		for (const std::string &warning : shot.raw.warnings)
			names[warning].push_back(shot.name);
	}

	std::vector<std::string> warnings;
	for (auto &[warning, files] : names) {
		const std::string more =
			files.size() > kMostNamed ? fmt::format(" and {} more", files.size() - kMostNamed) : "";
		files.resize(std::min(files.size(), kMostNamed));
		warnings.push_back(fmt::format("{}{}: {}{}.", fmt::join(files, ", "), more,
					       files.size() > 1 ? "each " : "", warning));
	}
	return warnings;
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
