/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw frames and output buffers that catch stray accesses, and a fixture for each SIMD target */

#include "frames.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "targets.h"

#include <hwy/targets.h>

namespace parcam::isp::test {

namespace {

constexpr uint8_t kMark = 165;
constexpr size_t kGap = 67;
/* With one target there is no choice, and no need of Highway's library. */
constexpr bool kDispatches = HWY_TARGETS != HWY_STATIC_TARGET;

} /* namespace */

RawFrame::RawFrame(const RawFormat &format, const Painter &painter)
	: format_(format)
{
	const size_t page = sysconf(_SC_PAGESIZE);
	const size_t slot = (format.bytesPerRow() / page + 2) * page;
	bytes_ = slot * format.size.height;
	memory_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	for (unsigned int y = 0; y < format.size.height; y++) {
		uint8_t *guard = static_cast<uint8_t *>(memory_) + (y + 1) * slot - page;
		EXPECT_EQ(mprotect(guard, page, PROT_NONE), 0);

		uint8_t *row = guard - format.bytesPerRow() - (y % 3 == 2 ? 1 : 0);
		for (size_t x = 0; x < format.size.width; x++) {
			const uint16_t sample = painter(x, y);
			memcpy(row + x * format.bytesPerSample(), &sample, format.bytesPerSample());
		}
		rows_.push_back(row);
	}
}

RawFrame::~RawFrame()
{
	munmap(memory_, bytes_);
}

unsigned int RawFrame::at(unsigned int x, unsigned int y) const
{
	uint16_t sample = 0;
	memcpy(&sample, rows_[y] + size_t{ x } * format_.bytesPerSample(), format_.bytesPerSample());
	return sample;
}

unsigned int colourAt(Cfa cfa, unsigned int x, unsigned int y)
{
	if (cfa == Cfa::Mono)
		return 1;
	return std::string_view("RGB").find(name(cfa)[y % 2 * 2 + x % 2]);
}

RawFrame busyFrame(const RawFormat &format)
{
	std::minstd_rand random(format.size.area());

	return { format, [&](unsigned int x, unsigned int y) {
			const unsigned int colour = colourAt(format.cfa, x, y);
			const unsigned int patch = ((x + y / 2) / 11 + 3 * (y / 7)) % 7;
			const double wave = 0.3 + 0.2 * std::sin(0.2 * x + 0.3 * y + colour);
			const double level = patch == 3 ? 1.1 : (patch == 5 ? 0.05 : wave);
			const double noise = 0.03 * static_cast<double>(random()) / std::minstd_rand::max();
			return static_cast<unsigned int>(std::min(level + noise, 1.0) * format.maxValue());
		} };
}

RawFrame flatFrame(const RawFormat &format, std::array<unsigned int, 3> rgb)
{
	return { format, [&](unsigned int x, unsigned int y) { return rgb[colourAt(format.cfa, x, y)]; } };
}

double srgb(double linear)
{
	return linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

Params::ToneCurve toneCurve(const std::function<double(double)> &curve)
{
	Params::ToneCurve points;
	for (unsigned int i = 0; i < points.size(); i++)
		points[i] = static_cast<float>(curve(Params::toneInput(i)));
	return points;
}

Params cameraParams()
{
	Params params;
	params.blackLevel = 0.06F;
	params.whiteLevel = 0.98F;
	params.gains = { 1.9F, 1.1F, 1.6F };
	params.colourMatrix = { 1.7F, -0.5F, -0.2F, -0.3F, 1.6F, -0.3F, 0.1F, -0.8F, 1.7F };
	params.tone = toneCurve(srgb);
	return params;
}

Params everyStage(Size size)
{
	std::minstd_rand random(size.area());
	const auto uniform = [&] { return static_cast<float>(random() % 1001) / 1000; };

	Params params = cameraParams();
	params.flare = { 0.004F, 0.01F, 0.006F };
	params.noise = { 2e-4F, 1e-5F };
	params.denoise = { 2.0F, 1.0F };
	params.sharpening = { 1.0F, 1.5F, 4.0F };

	params.columns.count = size.width - 1;
	std::ranges::generate(params.columns.offsets, [&] { return (uniform() - 0.5F) / 50; });

	/* In no order, with the corners, and some outside. */
	params.defects.dynamic = true;
	const auto list = [&](unsigned int x, unsigned int y) {
		params.defects.pixels[params.defects.count++] = { static_cast<uint16_t>(x), static_cast<uint16_t>(y) };
	};
	list(size.width - 1, size.height - 1);
	list(0, 0);
	for (int i = 0; i < 20; i++) {
		const unsigned int x = random() % (size.width + 2);
		list(x, random() % (size.height + 2));
	}

	params.shading.enabled = true;
	for (auto &gains : params.shading.gains)
		std::ranges::generate(gains, [&] { return 1.0F + uniform() / 2; });
	return params;
}

std::vector<double> codesOf(const Pixels &words)
{
	std::vector<double> codes;
	for (size_t i = 0; i < words.size(); i += 2)
		codes.push_back((words[i] + 256 * words[i + 1]) / 257.0);
	return codes;
}

OutputFrame::OutputFrame(const OutputFormat &format)
{
	const auto [width, height] = format.size;

	switch (format.layout) {
	case Layout::Rgb:
	case Layout::Bgr:
		shapes_ = { { 3 * width, height } };
		break;
	case Layout::Rgbx:
	case Layout::Bgrx:
		shapes_ = { { 4 * width, height } };
		break;
	case Layout::Grey:
		shapes_ = { format.size };
		break;
	case Layout::Rgb16:
	case Layout::Bgr16:
		shapes_ = { { 6 * width, height } };
		break;
	case Layout::Grey16:
	case Layout::Yuyv:
		shapes_ = { { 2 * width, height } };
		break;
	case Layout::Nv12:
		shapes_ = { format.size, { width, height / 2 } };
		break;
	case Layout::Yuv420:
		shapes_ = { format.size, { width / 2, height / 2 }, { width / 2, height / 2 } };
		break;
	}

	for (const Size &shape : shapes_)
		planes_.emplace_back(kGap + (shape.width + kGap) * shape.height, kMark);
}

OutputBuffer OutputFrame::buffer()
{
	OutputBuffer buffer{};
	for (size_t i = 0; i < planes_.size(); i++)
		buffer[i] = { planes_[i].data() + kGap, shapes_[i].width + kGap };
	return buffer;
}

Pixels OutputFrame::pixels() const
{
	Pixels pixels;
	size_t overwritten = 0;

	for (size_t i = 0; i < planes_.size(); i++) {
		const size_t stride = shapes_[i].width + kGap;
		for (size_t y = 0; y <= shapes_[i].height; y++) {
			const uint8_t *gap = &planes_[i][y * stride];
			overwritten += kGap - std::count(gap, gap + kGap, kMark);
			if (y < shapes_[i].height)
				pixels.insert(pixels.end(), gap + kGap, gap + stride);
		}
	}

	EXPECT_EQ(overwritten, 0U) << "bytes outside the rows";
	return pixels;
}

Developed develop(Isp &isp, const Config &config, const RawFrame &raw, const Params &params)
{
	std::deque<OutputFrame> frames;
	std::vector<OutputBuffer> buffers;
	for (const OutputFormat &format : config.outputs)
		buffers.push_back(frames.emplace_back(format).buffer());

	Developed result;
	isp.meter(raw.rows(), params, result.statistics);
	isp.render(raw.rows(), params, buffers);
	for (const OutputFrame &frame : frames)
		result.outputs.push_back(frame.pixels());
	return result;
}

Developed develop(const Config &config, const RawFrame &raw, const Params &params)
{
	return develop(**Isp::create(config), config, raw, params);
}

Pixels develop(const RawFrame &raw, const Params &params, const OutputFormat &output, Flips mirror)
{
	return develop({ raw.format(), mirror, { output } }, raw, params).outputs[0];
}

std::vector<int64_t> EveryTarget::targets()
{
	/* The library may know the portable target by another name. */
	int64_t supported = HWY_STATIC_TARGET;
	if constexpr (kDispatches)
		supported |= hwy::SupportedTargets();

	std::vector<int64_t> targets;
	for (int64_t rest = supported & HWY_TARGETS; rest; rest &= rest - 1)
		targets.push_back(rest & -rest);
	return targets;
}

std::string EveryTarget::nameOf(const testing::TestParamInfo<int64_t> &target)
{
	return hwy::TargetName(target.param);
}

void EveryTarget::SetUp()
{
	if constexpr (kDispatches)
		hwy::SetSupportedTargetsForTest(GetParam());
}

void EveryTarget::TearDown()
{
	if constexpr (kDispatches)
		hwy::SetSupportedTargetsForTest(0);
}

} /* namespace parcam::isp::test */
