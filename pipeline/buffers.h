/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The application's frame buffers: allocated, and mapped once */

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <sys/types.h>
#include <vector>

#include <libcamera/framebuffer.h>
#include <libcamera/stream.h>

#include <libcamera/internal/mapped_framebuffer.h>

#include "parcam/base/result.h"
#include "parcam/isp/isp.h"

namespace parcam::pipeline {

using FrameBuffers = std::vector<std::unique_ptr<libcamera::FrameBuffer>>;

/* dma-bufs where the system has a provider, and memfds elsewhere. */
Result<FrameBuffers> allocateBuffers(const libcamera::StreamConfiguration &config);

/*
 * How much of a frame each of a buffer's planes takes. If the format has more
 * planes than the buffer, the buffer's last holds the rest, one after another.
 */
std::vector<unsigned int> bytesInPlanes(const libcamera::FrameBuffer &buffer,
					const libcamera::StreamConfiguration &config);

struct Mapping {
	libcamera::MappedFrameBuffer memory;
	isp::OutputBuffer planes{};
	/* Those of its descriptors that need their caches synchronised. */
	std::vector<libcamera::SharedFD> dmaBufs;
};

/*
 * Mapping a buffer for every frame would take as long as the ISP does. But a mapping keeps
 * memory that the application has freed, so a stream has only as many as it has buffers.
 */
class MappingCache
{
public:
	Result<std::shared_ptr<const Mapping>> map(const libcamera::FrameBuffer &buffer,
						   const libcamera::StreamConfiguration &config);

private:
	/* By the memory, since an application may wrap other memory in an object at the same address. */
	struct PlaneKey {
		dev_t device;
		ino_t inode;
		unsigned int offset;
		unsigned int length;

		bool operator==(const PlaneKey &) const = default;
	};

	struct Entry {
		std::vector<PlaneKey> key;
		/* Null once it has been let go. */
		std::shared_ptr<const Mapping> mapping;
	};

	struct Stream {
		/* The last used is the first. */
		std::deque<Entry> entries;
		/* Its count of buffers, or more if the application has been seen to go round more. */
		size_t kept = 0;
	};

	static void keep(Stream &stream, Entry entry);

	std::map<const libcamera::StreamConfiguration *, Stream> streams_;
};

} /* namespace parcam::pipeline */
