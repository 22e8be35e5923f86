/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes in a file or in memory, read a part at a time */

#include "byte_source.h"

#include <algorithm>
#include <errno.h>
#include <unistd.h>

namespace parcam::image {

ByteSource::ByteSource(std::string_view bytes)
	: memory_(bytes), size_(bytes.size())
{
}

ByteSource::ByteSource(std::string path, int descriptor, size_t size)
	: path_(std::move(path)), descriptor_(descriptor), size_(size)
{
}

size_t ByteSource::read(size_t offset, std::span<uint8_t> bytes) const
{
	if (offset >= size_)
		return 0;
	if (descriptor_ < 0)
		return memory_.copy(reinterpret_cast<char *>(bytes.data()), bytes.size(), offset);

	size_t done = 0;
	while (done < bytes.size()) {
		const ssize_t count =
			pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
		if (count > 0)
			done += count;
		else if (!count || errno != EINTR)
			break;
	}
	return done;
}

bool ByteSource::readRows(size_t offset, size_t stride, size_t rowBytes, std::span<uint8_t> bytes) const
{
	const size_t run = stride == rowBytes ? bytes.size() : rowBytes;
	for (size_t done = 0; done < bytes.size(); done += run, offset += stride) {
		if (read(offset, bytes.subspan(done, run)) != run)
			return false;
	}
	return true;
}

size_t ByteCursor::read(void *data, size_t size)
{
	const size_t count = source.read(position, { static_cast<uint8_t *>(data), size });
	position += count;
	return count;
}

size_t ByteCursor::seek(int64_t offset, int whence)
{
	const size_t from = whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? position : source.size());
	return position = from + offset;
}

} /* namespace parcam::image */
