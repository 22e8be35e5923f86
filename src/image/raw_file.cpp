/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw pictures in files: DNG, and samples with no header */

#include "parcam/image/raw_file.h"

#include <fcntl.h>
#include <filesystem>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "codecs.h"
#include "dng.h"
#include "headerless.h"

namespace parcam::image {

namespace {

/* A recording may be larger than the memory, and only one frame of it is wanted. Empty if it cannot be mapped. */
class MappedFile
{
public:
	explicit MappedFile(const std::string &path)
	{
		struct stat info{};
		if (stat(path.c_str(), &info) != 0 || !S_ISREG(info.st_mode))
			return;

		const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
		if (file < 0)
			return;

		const auto size = static_cast<size_t>(info.st_size);
		if (void *start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0); start != MAP_FAILED)
			bytes_ = { static_cast<const char *>(start), size };
		close(file);
	}

	~MappedFile()
	{
		if (!bytes_.empty())
			munmap(const_cast<char *>(bytes_.data()), bytes_.size());
	}

	MappedFile(const MappedFile &) = delete;
	MappedFile &operator=(const MappedFile &) = delete;

	std::string_view bytes() const { return bytes_; }

private:
	std::string_view bytes_;
};

/* A DNG knows its layout, but for the Bayer order, which some writers get wrong when the sensor is flipped. */
Result<RawImage> decodeHintedDng(std::string_view bytes, const RawHints &hints)
{
	const Result<StatedLayout> layout = stateLayout("", hints);
	PARCAM_TRY(layout);
	Result<RawImage> image = decodeDng(bytes);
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

Result<RawImage> decodeEither(std::string_view bytes, const std::string &path, const RawHints &hints)
{
	using namespace std::string_view_literals;
	if (bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) || lowercase(path).ends_with(".dng"))
		return decodeHintedDng(bytes, hints);

	const Result<StatedLayout> layout = stateLayout(std::filesystem::path(path).filename().string(), hints);
	PARCAM_TRY(layout);
	return decodeHeaderless(bytes, *layout, hints.frame);
}

} /* namespace */

Result<RawImage> decodeRaw(std::string_view bytes, const std::string &path, const RawHints &hints)
{
	Result<RawImage> image = decodeEither(bytes, path, hints);
	if (!image)
		return error(image.error().code, "{}: {}", path, image.error().message);
	return image;
}

Result<RawImage> loadRaw(const std::string &path, const RawHints &hints)
{
	if (const MappedFile file(path); !file.bytes().empty())
		return decodeRaw(file.bytes(), path, hints);

	/* Two bytes a sample, and as much again for a DNG's previews. */
	const Result<std::string> bytes = readFile(path, kMaxPixels * 4);
	PARCAM_TRY(bytes);
	return decodeRaw(*bytes, path, hints);
}

} /* namespace parcam::image */
