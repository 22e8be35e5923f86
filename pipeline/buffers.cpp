/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The application's frame buffers: allocated, and mapped once */

#include "pipeline/buffers.h"

#include <algorithm>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <linux/magic.h>

#include <libcamera/base/memfd.h>

#include <libcamera/internal/dma_buf_allocator.h>

#include "pipeline/formats.h"

namespace parcam::pipeline {

namespace {

using libcamera::DmaBufAllocator;
using libcamera::FrameBuffer;
using libcamera::MappedFrameBuffer;

/* Of one stream. */
constexpr size_t kMaxMappings = 32;

/* DmaBufAllocator logs an error if it finds none, which in a container is no fault. */
bool hasDmaBufProvider()
{
	constexpr std::array kProviders{ "/dev/dma_heap/linux,cma", "/dev/dma_heap/reserved",
					 "/dev/dma_heap/system", "/dev/udmabuf" };
	return std::ranges::any_of(kProviders, [](const char *path) { return access(path, R_OK | W_OK) == 0; });
}

bool isDmaBuf(const libcamera::SharedFD &fd)
{
	struct statfs info{};
	return fstatfs(fd.get(), &info) == 0 && info.f_type == DMA_BUF_MAGIC;
}

} /* namespace */

Result<FrameBuffers> allocateBuffers(const libcamera::StreamConfiguration &config)
{
	using Provider = DmaBufAllocator::DmaBufAllocatorFlag;
	std::optional<DmaBufAllocator> allocator;
	if (hasDmaBufProvider())
		allocator.emplace(Provider::CmaHeap | Provider::SystemHeap | Provider::UDmaBuf);

	FrameBuffers buffers;
	while (buffers.size() < config.bufferCount) {
		libcamera::SharedFD fd;
		if (allocator && allocator->isValid())
			fd = libcamera::SharedFD(allocator->alloc("parcam", config.frameSize));
		if (!fd.isValid())
			fd = libcamera::SharedFD(
				libcamera::MemFd::create("parcam", config.frameSize, libcamera::MemFd::Seal::Shrink));
		if (!fd.isValid())
			return error(ENOMEM, "cannot allocate {} buffers of {} bytes; ask for fewer or smaller ones",
				     config.bufferCount, config.frameSize);

		std::vector<FrameBuffer::Plane> planes;
		unsigned int offset = 0;
		for (const PlaneLayout &plane : planeLayouts(config)) {
			planes.push_back({ fd, offset, plane.size });
			offset += plane.size;
		}

		buffers.push_back(std::make_unique<FrameBuffer>(planes));
	}

	return buffers;
}

std::vector<unsigned int> bytesInPlanes(const FrameBuffer &buffer, const libcamera::StreamConfiguration &config)
{
	const std::vector<PlaneLayout> layouts = planeLayouts(config);

	std::vector<unsigned int> bytes(buffer.planes().size());
	for (size_t i = 0; i < layouts.size(); i++)
		bytes[std::min(i, bytes.size() - 1)] += layouts[i].size;
	return bytes;
}

Result<std::shared_ptr<const Mapping>> MappingCache::map(const FrameBuffer &buffer,
							 const libcamera::StreamConfiguration &config)
{
	const std::vector<PlaneLayout> layouts = planeLayouts(config);
	const libcamera::Span<const FrameBuffer::Plane> planes = buffer.planes();
	if (planes.empty() || planes.size() > layouts.size())
		return error(EINVAL, "a buffer has {} planes; give {} its {}, or one for them all", planes.size(),
			     config.toString(), layouts.size());

	const std::vector<unsigned int> needed = bytesInPlanes(buffer, config);
	std::vector<PlaneKey> key;
	for (size_t i = 0; i < planes.size(); i++) {
		struct stat info{};
		if (fstat(planes[i].fd.get(), &info) != 0 || planes[i].length < needed[i] ||
		    int64_t{ planes[i].offset } + planes[i].length > info.st_size)
			return error(EINVAL, "plane {} of a buffer is too small; {} needs {} bytes", i,
				     config.toString(), needed[i]);
		if (hasWideSamples(config.pixelFormat) && planes[i].offset % 2)
			return error(EINVAL, "a buffer begins at an odd offset; {} needs an even one",
				     config.toString());

		key.push_back({ info.st_dev, info.st_ino, planes[i].offset, planes[i].length });
	}

	Stream &stream = streams_.try_emplace(&config, Stream{ {}, config.bufferCount }).first->second;
	if (const auto found = std::ranges::find(stream.entries, key, &Entry::key); found != stream.entries.end()) {
		stream.kept = std::max<size_t>(stream.kept, found - stream.entries.begin() + 1);
		const Entry entry = std::move(*found);
		stream.entries.erase(found);
		if (entry.mapping) {
			keep(stream, entry);
			return entry.mapping;
		}
	}

	auto mapping = std::make_shared<Mapping>(Mapping{ { &buffer, MappedFrameBuffer::MapFlag::ReadWrite }, {}, {} });
	if (mapping->memory.error() == -ENOMEM)
		return error(ENOMEM, "out of memory for a buffer; ask for fewer or smaller ones");
	if (!mapping->memory.isValid())
		return error(EINVAL, "cannot map a buffer for writing; use dma-bufs or memfds that are open for it");

	for (size_t i = 0; i < layouts.size(); i++) {
		uint8_t *data = i < planes.size() ? mapping->memory.planes()[i].data()
						  : mapping->planes[i - 1].data + layouts[i - 1].size;
		mapping->planes[i] = { data, layouts[i].stride };
	}

	for (size_t i = 0; i < planes.size(); i++) {
		if (isDmaBuf(planes[i].fd) && (!i || key[i].inode != key[i - 1].inode))
			mapping->dmaBufs.push_back(planes[i].fd);
	}

	keep(stream, { std::move(key), mapping });
	return mapping;
}

void MappingCache::keep(Stream &stream, Entry entry)
{
	stream.entries.push_front(std::move(entry));
	if (stream.entries.size() > kMaxMappings)
		stream.entries.pop_back();
	if (stream.entries.size() > stream.kept)
		stream.entries[stream.kept].mapping.reset();
}

} /* namespace parcam::pipeline */
