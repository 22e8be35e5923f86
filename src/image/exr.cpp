/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* OpenEXR, through its own library */

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>
#include <ImfXdr.h>

#include "codecs.h"

namespace parcam::image {

namespace {

using Imath::Box2i;

/* The channels that hold red, green and blue. A grey picture names one three times. */
using ChannelNames = std::array<std::string, 3>;

Size sizeOf(const Box2i &window)
{
	const auto span = [](int64_t first, int64_t last) {
		return static_cast<unsigned int>(std::clamp<int64_t>(last - first + 1, 0, UINT32_MAX));
	};
	return { span(window.min.x, window.max.x), span(window.min.y, window.max.y) };
}

/* Opening a file allocates by the sizes in its header, so that is read alone first. */
Status checkHeader(const std::string &path)
{
	Imf::StdIFStream stream(path.c_str());
	int magic = 0;
	int version = 0;
	Imf::Xdr::read<Imf::StreamIO>(stream, magic);
	Imf::Xdr::read<Imf::StreamIO>(stream, version);

	Imf::Header header;
	header.readFrom(stream, version);
	PARCAM_TRY(checkSize(sizeOf(header.dataWindow())));
	PARCAM_TRY(checkSize(sizeOf(header.displayWindow())));
	if (header.hasTileDescription())
		PARCAM_TRY(checkSize({ header.tileDescription().xSize, header.tileDescription().ySize }));

	if (!header.dataWindow().intersects(header.displayWindow()))
		return error(EINVAL, "no pixel is inside the display window; save it with that set to the data window");
	return {};
}

Result<ChannelNames> chooseChannels(const Imf::ChannelList &channels)
{
	const auto inLayer = [&](const std::string &prefix) -> std::optional<ChannelNames> {
		const ChannelNames colour{ prefix + "R", prefix + "G", prefix + "B" };
		if (std::ranges::all_of(colour, [&](const std::string &name) { return channels.findChannel(name); }))
			return colour;
		if (channels.findChannel(prefix + "Y") && !channels.findChannel(prefix + "X"))
			return ChannelNames{ prefix + "Y", prefix + "Y", prefix + "Y" };
		return std::nullopt;
	};

	if (const auto names = inLayer(""))
		return *names;

	/* Of a render's many layers, Blender calls the finished one Combined. */
	std::set<std::string> layers;
	channels.layers(layers);
	std::erase_if(layers, [&](const std::string &layer) { return !inLayer(layer + "."); });
	if (layers.size() > 1)
		std::erase_if(layers, [](const std::string &layer) { return !layer.ends_with("Combined"); });

	if (const auto names = layers.size() == 1 ? inLayer(*layers.begin() + ".") : std::nullopt)
		return *names;
	return error(EINVAL, "no one layer has the picture; save it with the channels R, G and B, or Y");
}

/* Both return the data window. This one keeps the range and precision of 32-bit channels. */
std::vector<float> readChannels(Imf::InputFile &file, const ChannelNames &names)
{
	const Box2i &data = file.header().dataWindow();
	std::vector<float> rgb(sizeOf(data).area() * 3);
	const bool grey = names[0] == names[1];

	Imf::FrameBuffer buffer;
	for (size_t colour = 0; colour < (grey ? 1 : 3); colour++)
		buffer.insert(names[colour], Imf::Slice::Make(Imf::FLOAT, &rgb[colour], data, 3 * sizeof(float)));
	file.setFrameBuffer(buffer);
	file.readPixels(data.min.y, data.max.y);

	for (size_t i = 0; grey && i < rgb.size(); i += 3)
		rgb[i + 1] = rgb[i + 2] = rgb[i];
	return rgb;
}

/* Only the library's 16-bit interface makes colour of luminance and subsampled chroma. */
std::vector<float> readLuminanceAndChroma(const std::string &path)
{
	Imf::RgbaInputFile file(path.c_str());
	const Box2i &data = file.dataWindow();
	const Size size = sizeOf(data);

	std::vector<Imf::Rgba> pixels(size.area());
	file.setFrameBuffer(Imf::ComputeBasePointer(pixels.data(), data), 1, size.width);
	file.readPixels(data.min.y, data.max.y);

	std::vector<float> rgb;
	rgb.reserve(pixels.size() * 3);
	for (const Imf::Rgba &pixel : pixels)
		rgb.insert(rgb.end(), { pixel.r, pixel.g, pixel.b });
	return rgb;
}

/* Infinity is what a value too large for 16 bits becomes. */
void makeFinite(std::vector<float> &rgb)
{
	for (float &value : rgb) {
		if (!std::isfinite(value))
			value = value > 0.0F ? HALF_MAX : 0.0F;
	}
}

/* The file's white stays white. */
void toSrgbPrimaries(std::vector<float> &rgb, const Imf::Chromaticities &primaries)
{
	const Imath::M44f matrix = Imf::RGBtoXYZ(primaries, 1.0F) * Imf::XYZtoRGB(Imf::Chromaticities(), 1.0F);
	const Imath::V3f white = Imath::V3f(1.0F) * matrix;

	for (size_t i = 0; i < rgb.size(); i += 3) {
		const Imath::V3f colour = Imath::V3f(rgb[i], rgb[i + 1], rgb[i + 2]) * matrix / white;
		std::copy_n(colour.getValue(), 3, &rgb[i]);
	}
}

/* The picture is the display window, and is black where the data window does not reach. */
LinearImage displayed(std::vector<float> rgb, const Box2i &data, const Box2i &display)
{
	const Size size = sizeOf(display);
	if (data == display)
		return { size, std::move(rgb) };

	const int left = std::max(data.min.x, display.min.x);
	const size_t width = std::min(data.max.x, display.max.x) - left + 1;
	const auto offset = [left](const Box2i &window, int y) {
		return (static_cast<size_t>(y - window.min.y) * sizeOf(window).width + (left - window.min.x)) * 3;
	};

	LinearImage picture{ size, std::vector<float>(size.area() * 3) };
	for (int y = std::max(data.min.y, display.min.y); y <= std::min(data.max.y, display.max.y); y++)
		std::copy_n(&rgb[offset(data, y)], width * 3, &picture.rgb[offset(display, y)]);
	return picture;
}

Result<LinearImage> readOrThrow(const std::string &path)
{
	/* Far above the sun, and low enough that no sum or product of it overflows. */
	constexpr float kBrightest = 1e9F;

	PARCAM_TRY(checkHeader(path));
	Imf::InputFile file(path.c_str());
	const Imf::Header &header = file.header();
	const Result<ChannelNames> names = chooseChannels(header.channels());
	PARCAM_TRY(names);

	std::vector<float> rgb = header.channels().findChannel("RY") ? readLuminanceAndChroma(path)
								     : readChannels(file, *names);
	makeFinite(rgb);
	if (Imf::hasChromaticities(header) && Imf::chromaticities(header) != Imf::Chromaticities())
		toSrgbPrimaries(rgb, Imf::chromaticities(header));
	for (float &value : rgb)
		value = value > 0.0F ? std::min(value, kBrightest) : 0.0F;

	return displayed(std::move(rgb), header.dataWindow(), header.displayWindow());
}

} /* namespace */

Result<LinearImage> readExr(const std::string &path)
{
	try {
		return readOrThrow(path);
	} catch (const std::exception &exception) {
		return error(EINVAL, "damaged or unsupported OpenEXR ({}); save it again", exception.what());
	}
}

} /* namespace parcam::image */
