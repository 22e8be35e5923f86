/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw pictures in files: DNG, and samples with no header */

#include "parcam/image/raw_file.h"

#include <array>
#include <filesystem>
#include <memory>
#include <stdio.h>
#include <sys/stat.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "codecs.h"
#include "dng.h"
#include "headerless.h"

namespace parcam::image {

namespace {

/* A DNG knows its layout, but for the Bayer order, which some writers get wrong when the sensor is flipped. */
Result<RawImage> decodeHintedDng(const ByteSource &source, const RawHints &hints, std::vector<uint8_t> storage)
{
	const Result<StatedLayout> layout = stateLayout("", hints);
	PARCAM_TRY(layout);
	Result<RawImage> image = decodeDng(source, std::move(storage));
	PARCAM_TRY(image);

	RawFormat &format = image->format;
	const Cfa cfa = layout->cfa.value_or(format.cfa);
	if (layout->size.value_or(format.size) != format.size ||
	    layout->bitDepth.value_or(format.bitDepth) != format.bitDepth ||
	    (cfa == Cfa::Mono) != (format.cfa == Cfa::Mono))
		return error(EINVAL, "is a DNG of {}x{} {} at {} bits; leave out --format and --size, which disagree",
			     format.size.width, format.size.height, name(format.cfa), format.bitDepth);

	if (cfa != format.cfa)
		image->warnings.push_back(
			fmt::format("says that it is {}, but is read as {} for --format", name(format.cfa), name(cfa)));
	if (hints.stride || hints.frame > 1)
		image->warnings.emplace_back("is a DNG, to which --stride and --frame do not apply");
	format.cfa = cfa;
	return image;
}

Result<RawImage> decodeEither(const ByteSource &source, const std::string &path, const RawHints &hints,
			      std::vector<uint8_t> storage)
{
	using Magic = std::array<uint8_t, 4>;
	Magic magic{};
	source.read(0, magic);
	if (magic == Magic{ 'I', 'I', '*', 0 } || magic == Magic{ 'M', 'M', 0, '*' } ||
	    lowercase(path).ends_with(".dng"))
		return decodeHintedDng(source, hints, std::move(storage));

	const Result<StatedLayout> layout = stateLayout(std::filesystem::path(path).filename().string(), hints);
	PARCAM_TRY(layout);
	return decodeHeaderless(source, *layout, hints.frame, std::move(storage));
}

Result<RawImage> withPath(Result<RawImage> image, const std::string &path)
{
	if (!image)
		return error(image.error().code, "{}: {}", path, image.error().message);
	return image;
}

} /* namespace */

Result<RawImage> decodeRaw(std::string_view bytes, const std::string &path, const RawHints &hints)
{
	return withPath(decodeEither(ByteSource(bytes), path, hints, {}), path);
}

Result<RawImage> loadRaw(const std::string &path, const RawHints &hints, std::vector<uint8_t> storage)
{
	if (struct stat info{}; stat(path.c_str(), &info) == 0 && S_ISREG(info.st_mode)) {
		const auto close = [](FILE *file) { fclose(file); };
		if (const std::unique_ptr<FILE, decltype(close)> file{ fopen(path.c_str(), "rbe") }) {
			const ByteSource source(path, fileno(file.get()), info.st_size);
			return withPath(decodeEither(source, path, hints, std::move(storage)), path);
		}
	}

	/* A pipe is read whole. Two bytes a sample, and as much again for a DNG's previews. */
	const Result<std::string> bytes = readFile(path, kMaxPixels * 4);
	PARCAM_TRY(bytes);
	return decodeRaw(*bytes, path, hints);
}

} /* namespace parcam::image */
