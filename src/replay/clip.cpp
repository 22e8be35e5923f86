/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw frames in a file or a folder, read one at a time */

#include "parcam/replay/clip.h"

#include <charconv>
#include <filesystem>

#include "raw_reader.h"

namespace parcam::replay {

namespace {

/* A file's name around its last number, such as "frame-", 12 and ".dng". */
struct NumberedName {
	static std::optional<NumberedName> of(std::string_view path)
	{
		constexpr std::string_view kDigits = "0123456789";
		const size_t end = path.rfind('.');
		const size_t start = path.find_last_not_of(kDigits, end - 1) + 1;

		NumberedName name{ path.substr(0, start), 0, end - start, path.substr(end) };
		const bool numbered = std::from_chars(&path[start], &path[end], name.number).ec == std::errc();
		return numbered ? std::optional(name) : std::nullopt;
	}

	std::string_view stem;
	uint64_t number;
	size_t digits;
	std::string_view extension;
};

/* The first name that the numbering leaves out. */
std::optional<std::string> firstMissing(std::span<const std::string> files)
{
	for (size_t i = 1; i < files.size(); i++) {
		const auto last = NumberedName::of(files[i - 1]);
		const auto next = NumberedName::of(files[i]);
		if (last && next && last->stem == next->stem && next->number > last->number + 1)
			return fmt::format("{}{:0{}}{}", last->stem, last->number + 1, last->digits, last->extension);
	}
	return std::nullopt;
}

Result<std::vector<std::string>> listFrames(const std::string &path)
{
	if (std::error_code ignored; !std::filesystem::is_directory(path, ignored))
		return std::vector{ path };

	Result<std::vector<std::string>> files = image::listRawFiles(path);
	if (files && files->empty())
		return error(ENOENT, "{}: holds no .dng, .raw or .bin file; make a clip with parcam record", path);
	return files;
}

std::string describeFormat(const RawFormat &format)
{
	return fmt::format("{}x{} {} at {} bits", format.size.width, format.size.height, name(format.cfa),
			   format.bitDepth);
}

sensor::RecordedValues valuesOf(const image::RawImage &image, sensor::RecordedValues fallback)
{
	return { image.exposure.value_or(fallback.exposure), image.gain.value_or(fallback.gain),
		 image.timing ? image.timing->duration : fallback.frameDuration,
		 image.blackLevel.value_or(fallback.blackLevel) };
}

} /* namespace */

sensor::Recording recordingOf(const image::RawImage &image)
{
	const sensor::RecordedValues guessed{ .blackLevel = image.blackLevel ? 0.0 : image::guessBlackLevel(image) };
	return { image.model, image.format, valuesOf(image, guessed),
		 image.whiteLevel.value_or(image.format.maxValue()), image.simulated };
}

Result<std::shared_ptr<const Clip>> Clip::open(const std::string &path, const ClipOptions &options)
{
	Result<std::vector<std::string>> files = listFrames(path);
	PARCAM_TRY(files);

	const std::shared_ptr<Clip> clip(new Clip());
	clip->options_ = options;
	clip->files_ = *std::move(files);

	const std::string &file = clip->files_.front();
	const Result<image::RawImage> first = clip->load(file, 1, {});
	PARCAM_TRY(first);

	const unsigned int highestBlack = first->format.maxValue() / 2;
	if (options.blackLevel > highestBlack)
		return error(EINVAL, "{}: a black level of {} is not allowed; expected 0 to {} at {} bits", file,
			     *options.blackLevel, highestBlack, first->format.bitDepth);

	clip->framesPerFile_ = first->framesInFile;
	clip->orientation_ = first->orientation;
	clip->recording_ = recordingOf(*first);
	if (!first->timing)
		clip->recording_.first.frameDuration = options.frameDuration;

	for (const std::string &warning : first->warnings)
		clip->warnings_.push_back(fmt::format("{}: {}", file, warning));
	if (!first->blackLevel)
		clip->warnings_.push_back(fmt::format("{}: black is guessed at {:.1f}, unless the tuning gives it",
						      file,
						      clip->recording_.first.blackLevel));

	/* parcam record numbers its files without gaps. cam numbers them by sequence, which skips dropped frames. */
	if (const std::optional<std::string> missing = firstMissing(clip->files_)) {
		if (first->timing)
			return error(ENOENT, "{}: is missing from the clip; put it back, or remove the frames on one "
					     "side of it",
				     *missing);
		clip->warnings_.push_back(fmt::format("{}: is missing, so the clip jumps there", *missing));
	}

	return clip;
}

Result<image::RawImage> Clip::load(const std::string &file, size_t frame, std::vector<uint8_t> storage) const
{
	const Result<const RawReader *> reader = loadModule<RawReader>();
	PARCAM_TRY(reader);

	image::RawHints hints = options_.hints;
	hints.frame = frame;

	Result<image::RawImage> image = (*reader)->load(file, hints, std::move(storage));
	if (image && options_.blackLevel)
		image->blackLevel = options_.blackLevel;
	return image;
}

Result<ClipFrame> Clip::read(size_t index, std::vector<uint8_t> storage) const
{
	const std::string &file = files_[index / framesPerFile_];
	Result<image::RawImage> image = load(file, index % framesPerFile_ + 1, std::move(storage));
	if (!image && framesPerFile_ > 1)
		return error(image.error().code, "{}. It may have been truncated during the replay",
			     image.error().message);
	PARCAM_TRY(image);

	if (image->format != recording_.format)
		return error(EINVAL, "{}: is {}, but the clip begins with {}; move it out of the clip", file,
			     describeFormat(image->format), describeFormat(recording_.format));
	if (image->framesInFile < framesPerFile_ && files_.size() == 1)
		return error(EIO, "{}: was truncated during the replay; start it again", file);
	if (image->framesInFile != framesPerFile_)
		return error(EINVAL, "{}: holds {} frames, but the clip's first file has {}; replay it by itself", file,
			     image->framesInFile, framesPerFile_);

	const sensor::RecordedValues values = valuesOf(*image, recording_.first);
	return ClipFrame{ *std::move(image), values };
}

} /* namespace parcam::replay */
