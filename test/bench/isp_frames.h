/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scenes and frame buffers for the ISP benchmark */

#pragma once

#include <string>
#include <vector>

#include "parcam/image/image.h"
#include "parcam/isp/isp.h"

namespace parcam::bench {

/* The pictures in a folder, or in its kodak folder. None if its name is empty. */
Result<std::vector<std::string>> findScenes(std::string folder);
/* With no paths, a built-in scene. */
Result<std::vector<image::Image>> loadScenes(std::span<const std::string> paths);

/* A memfd, mapped once. */
class Buffer
{
public:
	explicit Buffer(size_t size);
	Buffer(const Buffer &) = delete;
	~Buffer();

	int fd() const { return fd_; }
	uint8_t *data() const { return data_; }
	size_t size() const { return size_; }

private:
	int fd_;
	uint8_t *data_;
	size_t size_;
};

/* 0 for red, 1 for green, 2 for blue. */
constexpr unsigned int rggbColour(unsigned int x, unsigned int y)
{
	return x % 2 + y % 2;
}

/* What a 12-bit RGGB sensor would make of the scene, repeated to fill the frame. */
void expose(const image::Image &scene, Size size, Buffer &raw);
/* What turns such a frame back into a picture. */
isp::Params cameraParams();

/* The stages that the peer lacks, as a calibrated camera uses them. */
struct ExtraStage {
	std::string_view name;
	void (*enable)(isp::Params &params, Size size);
};

std::span<const ExtraStage> extraStages();
isp::Params everyStage(Size size);

std::vector<const uint8_t *> rowsOf(const uint8_t *data, const RawFormat &format);

} /* namespace parcam::bench */
