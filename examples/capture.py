#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Takes a picture with libcamera's Python bindings: parcam run -- capture.py CAMERA FILE.ppm"""

import contextlib
import fcntl
import mmap
import select
import struct
import sys

import libcamera  # type: ignore

FRAMES = 20  # Exposure and white balance have settled by the last of these.

# From linux/dma-buf.h.
DMA_BUF_IOCTL_SYNC = 0x40086200
START_READ, END_READ = 1, 5


def sync(descriptor: int, flags: int) -> None:
    """Brings the processor's cache up to date around a read. A memfd refuses this, and does not need it."""
    with contextlib.suppress(OSError):
        fcntl.ioctl(descriptor, DMA_BUF_IOCTL_SYNC, struct.pack("Q", flags))


def capture(name: str, path: str) -> None:
    manager = libcamera.CameraManager.singleton()
    camera = manager.get(name)
    if camera is None:
        sys.exit(f"There is no camera {name}")
    camera.acquire()

    # libcamera's BGR888 has red first in memory, as PPM has.
    configuration = camera.generate_configuration([libcamera.StreamRole.StillCapture])
    still = configuration.at(0)
    still.pixel_format = libcamera.formats.BGR888
    configuration.validate()
    camera.configure(configuration)

    allocator = libcamera.FrameBufferAllocator(camera)
    allocator.allocate(still.stream)
    buffer = allocator.buffers(still.stream)[0]
    request = camera.create_request()
    request.add_buffer(still.stream, buffer)

    camera.start()
    for _ in range(FRAMES):
        request.reuse()
        camera.queue_request(request)
        while not manager.get_ready_requests():
            select.select([manager.event_fd], [], [])
    camera.stop()

    print(f"Exposed for {request.metadata[libcamera.controls.ExposureTime]} us")
    width, height, plane = still.size.width, still.size.height, buffer.planes[0]
    with mmap.mmap(plane.fd, plane.length, prot=mmap.PROT_READ) as memory, open(path, "wb") as file:
        file.write(f"P6\n{width} {height}\n255\n".encode())
        sync(plane.fd, START_READ)
        file.writelines(memory[y * still.stride:y * still.stride + width * 3] for y in range(height))
        sync(plane.fd, END_READ)

    camera.release()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("Usage: capture.py CAMERA FILE.ppm")
    capture(sys.argv[1], sys.argv[2])
