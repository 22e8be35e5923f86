/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scenes and frame buffers for the ISP benchmark */

#include "isp_frames.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <random>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

namespace parcam::bench {

namespace {

constexpr double kBlack = 240;
constexpr double kWhite = 4095;
constexpr std::array<float, 3> kGains{ 1.8F, 1.0F, 1.6F };

/* Rings that grow finer outwards, and tiles with hard edges, under slow changes of colour. */
image::Image builtInScene()
{
	image::Image scene{ { 768, 512 }, {} };
	for (int y = -256; y < 256; y++) {
		for (int x = -384; x < 384; x++) {
			const bool tile = ((x + y / 5 + 1000) / 48 + (y + 256) / 40) % 2;
			const double rings = 0.55 + 0.35 * std::cos((x * x + y * y) / 500.0);
			const double light = x < 0 ? rings : (tile ? 0.9 : 0.25);
			for (int colour = 0; colour < 3; colour++) {
				const double tint = 0.75 + 0.25 * std::sin(x / 90.0 + y / 70.0 + 2 * colour);
				scene.rgb.push_back(static_cast<uint8_t>(255 * light * tint));
			}
		}
	}
	return scene;
}

void addFlareAndColumns(isp::Params &params, Size size)
{
	params.flare = { 0.001F, 0.002F, 0.001F };
	params.columns.count = std::min(size.width, isp::ColumnOffsets::kMaxColumns);
	for (unsigned int x = 0; x < params.columns.count; x++)
		params.columns.offsets[x] = static_cast<float>(std::sin(x) / kWhite);
}

void addDefects(isp::Params &params, Size size)
{
	constexpr unsigned int kListed = 200;

	params.defects.dynamic = true;
	params.defects.count = kListed;
	for (unsigned int i = 0; i < kListed; i++)
		params.defects.pixels[i] = { static_cast<uint16_t>(i * i % size.width),
					     static_cast<uint16_t>(i * size.height / kListed) };
}

void addDenoise(isp::Params &params, Size)
{
	params.denoise[0] = 2.0F;
}

void addTemporal(isp::Params &params, Size)
{
	params.noise = { 2e-4F, 1e-6F };
	params.temporal.frames = 8.0F;
}

void addCoarse(isp::Params &params, Size)
{
	params.coarse = { 1.1F, 1.25F };
}

void addShading(isp::Params &params, Size)
{
	using Grid = isp::ShadingGrid;

	params.shading.enabled = true;
	for (auto &gains : params.shading.gains) {
		for (unsigned int y = 0; y < Grid::kRows; y++) {
			for (unsigned int x = 0; x < Grid::kColumns; x++)
				gains[y * Grid::kColumns + x] =
					static_cast<float>(1 + std::pow(x / (Grid::kColumns - 1.0) - 0.5, 2) +
							   std::pow(y / (Grid::kRows - 1.0) - 0.5, 2));
		}
	}
}

void addSharpening(isp::Params &params, Size)
{
	params.sharpening = { 1.0F, 1.0F, 3.0F };
}

} /* namespace */

Result<std::vector<std::string>> findScenes(std::string folder)
{
	std::vector<std::string> paths;
	if (folder.empty())
		return paths;

	std::error_code failure;
	if (std::filesystem::is_directory(folder + "/kodak", failure))
		folder += "/kodak";

	for (const auto &entry : std::filesystem::directory_iterator(folder, failure)) {
		if (image::formatOf(entry.path()))
			paths.push_back(std::filesystem::absolute(entry.path(), failure));
	}
	if (paths.empty())
		return error(ENOENT, "{}: {}; name a folder of PNG, JPEG or PPM pictures", folder,
			     failure ? failure.message() : "no pictures");

	std::ranges::sort(paths);
	return paths;
}

Result<std::vector<image::Image>> loadScenes(std::span<const std::string> paths)
{
	if (paths.empty())
		return std::vector{ builtInScene() };

	std::vector<image::Image> scenes;
	for (const std::string &path : paths) {
		Result<image::Image> scene = image::load(path);
		PARCAM_TRY(scene);
		if (std::min(scene->size.width, scene->size.height) < 32)
			return error(EINVAL, "{}: too small; scenes must be at least 32x32", path);
		scenes.push_back(std::move(*scene));
	}
	return scenes;
}

Buffer::Buffer(size_t size)
	: fd_(memfd_create("bench-isp", MFD_CLOEXEC)), size_(size)
{
	void *memory = MAP_FAILED;
	if (ftruncate(fd_, static_cast<off_t>(size)) == 0)
		memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd_, 0);
	if (memory == MAP_FAILED) {
		fmt::print(stderr, "No memory for a frame of {} bytes: {}\n", size, strerror(errno));
		exit(EXIT_FAILURE);
	}

	data_ = static_cast<uint8_t *>(memory);
	memset(data_, 0, size);
}

Buffer::~Buffer()
{
	munmap(data_, size_);
	close(fd_);
}

void expose(const image::Image &scene, Size size, Buffer &raw)
{
	std::array<double, 256> linear;
	for (size_t i = 0; i < linear.size(); i++)
		linear[i] = image::toLinear(static_cast<double>(i) / 255) * (kWhite - kBlack);

	std::minstd_rand random;
	auto *sample = reinterpret_cast<uint16_t *>(raw.data());
	for (unsigned int y = 0; y < size.height; y++) {
		for (unsigned int x = 0; x < size.width; x++) {
			const size_t pixel = size_t{ y % scene.size.height } * scene.size.width + x % scene.size.width;
			const unsigned int colour = rggbColour(x, y);
			const double noise = static_cast<double>(random() % 9) - 4;
			const double level = linear[scene.rgb[3 * pixel + colour]] / kGains[colour];
			*sample++ = static_cast<uint16_t>(std::min(kBlack + level + noise, kWhite));
		}
	}
}

isp::Params cameraParams()
{
	isp::Params params;
	params.blackLevel = kBlack / kWhite;
	params.gains = kGains;
	params.colourMatrix = { 1.6F, -0.4F, -0.2F, -0.3F, 1.5F, -0.2F, 0.0F, -0.6F, 1.6F };
	for (unsigned int i = 0; i < params.tone.size(); i++)
		params.tone[i] = static_cast<float>(image::toSrgb(isp::Params::toneInput(i)));
	return params;
}

std::span<const ExtraStage> extraStages()
{
	static constexpr std::array<ExtraStage, 7> kStages{ {
		{ "Flare and columns", addFlareAndColumns },
		{ "Defects", addDefects },
		{ "Temporal denoise", addTemporal },
		{ "Fine denoise", addDenoise },
		{ "Coarse denoise", addCoarse },
		{ "Shading", addShading },
		{ "Sharpening", addSharpening },
	} };
	return kStages;
}

isp::Params everyStage(Size size)
{
	isp::Params params = cameraParams();
	for (const ExtraStage &stage : extraStages())
		stage.enable(params, size);
	return params;
}

std::vector<const uint8_t *> rowsOf(const uint8_t *data, const RawFormat &format)
{
	std::vector<const uint8_t *> rows;
	for (size_t y = 0; y < format.size.height; y++)
		rows.push_back(data + y * format.bytesPerRow());
	return rows;
}

} /* namespace parcam::bench */
