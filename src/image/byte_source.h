/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes in a file or in memory, read a part at a time */

#pragma once

#include <span>
#include <stdint.h>
#include <string>
#include <string_view>

namespace parcam::image {

/*
 * A recording may be larger than the memory, and only one frame of it is wanted. The file is
 * not mapped, since the program would then get SIGBUS if another one truncated it.
 */
class ByteSource
{
public:
	/* Neither takes ownership. */
	explicit ByteSource(std::string_view bytes);
	ByteSource(std::string path, int descriptor, size_t size);

	size_t size() const { return size_; }
	/* One of these is empty. */
	const std::string &path() const { return path_; }
	std::string_view memory() const { return memory_; }

	/* Returns how many bytes there were. */
	size_t read(size_t offset, std::span<uint8_t> bytes) const;
	/* Fills the bytes with rows that lie a stride apart. Returns false if they end early. */
	bool readRows(size_t offset, size_t stride, size_t rowBytes, std::span<uint8_t> bytes) const;

private:
	std::string_view memory_;
	std::string path_;
	int descriptor_ = -1;
	size_t size_;
};

/* For a library that reads as from a stream. */
struct ByteCursor {
	size_t read(void *data, size_t size);
	/* As lseek() does. */
	size_t seek(int64_t offset, int whence);

	const ByteSource &source;
	size_t position = 0;
};

} /* namespace parcam::image */
