/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes a picture with libcamera's C++ API: capture CAMERA FILE.ppm */

#include <fstream>
#include <iostream>
#include <semaphore>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <linux/dma-buf.h>

#include <libcamera/libcamera.h>

using namespace libcamera;

namespace {

/* Exposure and white balance have settled by the last of these. */
constexpr int kFrames = 20;

/* Brings the processor's cache up to date around a read. A memfd refuses this, and does not need it. */
void syncForReading(const FrameBuffer::Plane &plane, uint64_t startOrEnd)
{
	const dma_buf_sync sync{ startOrEnd | DMA_BUF_SYNC_READ };
	ioctl(plane.fd.get(), DMA_BUF_IOCTL_SYNC, &sync);
}

bool save(const FrameBuffer &buffer, const StreamConfiguration &config, const char *path)
{
	const FrameBuffer::Plane &plane = buffer.planes()[0];
	void *memory = mmap(nullptr, plane.length, PROT_READ, MAP_SHARED, plane.fd.get(), 0);
	if (memory == MAP_FAILED)
		return false;

	syncForReading(plane, DMA_BUF_SYNC_START);
	std::ofstream file(path, std::ios::binary);
	file << "P6\n"
	     << config.size.width << ' ' << config.size.height << "\n255\n";
	for (size_t y = 0; y < config.size.height; y++)
		file.write(static_cast<const char *>(memory) + y * config.stride,
			   std::streamsize{ 3 } * config.size.width);

	syncForReading(plane, DMA_BUF_SYNC_END);
	munmap(memory, plane.length);
	return file.flush().good();
}

bool capture(const std::shared_ptr<Camera> &camera, const char *path)
{
	/* libcamera's BGR888 has red first in memory, as PPM has. */
	const std::unique_ptr<CameraConfiguration> config = camera->generateConfiguration({ StreamRole::StillCapture });
	config->at(0).pixelFormat = formats::BGR888;
	if (config->validate() != CameraConfiguration::Valid || camera->configure(config.get()))
		return false;

	Stream *stream = config->at(0).stream();
	FrameBufferAllocator allocator(camera);
	if (allocator.allocate(stream) < 0)
		return false;

	/* One request will do for a picture. To miss no frame, keep one queued for each buffer. */
	FrameBuffer *buffer = allocator.buffers(stream)[0].get();
	const std::unique_ptr<Request> request = camera->createRequest();
	request->addBuffer(stream, buffer);

	std::binary_semaphore completed(0);
	camera->requestCompleted.connect(&completed, [&](Request *) { completed.release(); });

	bool good = camera->start() == 0;
	for (int frame = 0; good && frame < kFrames; frame++) {
		request->reuse(Request::ReuseBuffers);
		good = camera->queueRequest(request.get()) == 0;
		if (good)
			completed.acquire();
	}

	camera->stop();
	camera->requestCompleted.disconnect(&completed);
	return good && buffer->metadata().status == FrameMetadata::FrameSuccess && save(*buffer, config->at(0), path);
}

} /* namespace */

int main(int argc, char **argv)
{
	if (argc != 3) {
		std::cerr << "Usage: capture CAMERA FILE.ppm\n";
		return EXIT_FAILURE;
	}

	CameraManager manager;
	const std::shared_ptr<Camera> camera = manager.start() ? nullptr : manager.get(argv[1]);
	if (!camera || camera->acquire()) {
		std::cerr << "Camera " << argv[1] << " is missing or busy\n";
		return EXIT_FAILURE;
	}

	const bool saved = capture(camera, argv[2]);
	camera->release();

	if (!saved)
		std::cerr << "Cannot capture to " << argv[2] << '\n';
	return saved ? EXIT_SUCCESS : EXIT_FAILURE;
}
