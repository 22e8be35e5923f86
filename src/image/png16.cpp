/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 16-bit PNG in linear light. libpng's own conversion rounds to 16 bits, which would lose the shadows */

#include <cmath>
#include <memory>
#include <span>

#include <lcms2.h>
#include <png.h>

#include "codecs.h"
#include "png_chunks.h"

namespace parcam::image {

namespace {

/* The header chunk has the width, the height and then the bit depth. */
constexpr size_t kDepthOffset = 8;

/* The light for each of the 65536 codes. */
using Transfer = std::vector<float>;

class PngReader
{
public:
	explicit PngReader(std::string_view bytes)
		: rest_(bytes),
		  png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, png_const_charp) {})),
		  info_(png_create_info_struct(png_))
	{
		png_set_read_fn(png_, this, take);
	}

	~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

	PngReader(const PngReader &) = delete;
	PngReader &operator=(const PngReader &) = delete;

	/* As red, green and blue, with alpha if there is any. */
	Status read()
	{
		if (setjmp(png_jmpbuf(png_)))
			return error(EINVAL, "damaged PNG ({}); save it again", message_);

		png_read_png(png_, info_, PNG_TRANSFORM_EXPAND | PNG_TRANSFORM_GRAY_TO_RGB, nullptr);
		return {};
	}

	png_structp png() const { return png_; }
	png_infop info() const { return info_; }

private:
	static void fail(png_structp png, png_const_charp message)
	{
		static_cast<PngReader *>(png_get_error_ptr(png))->message_ = message;
		png_longjmp(png, 1);
	}

	static void take(png_structp png, png_bytep data, size_t length)
	{
		std::string_view &rest = static_cast<PngReader *>(png_get_io_ptr(png))->rest_;
		if (rest.copy(reinterpret_cast<char *>(data), length) < length)
			png_error(png, "the file ends early");
		rest.remove_prefix(length);
	}

	std::string_view rest_;
	std::string message_;
	png_structp png_;
	png_infop info_;
};

template<typename Curve>
Transfer tabulate(Curve curve)
{
	Transfer light(UINT16_MAX + 1);
	for (size_t code = 0; code < light.size(); code++) {
		const double value = curve(static_cast<double>(code) / UINT16_MAX);
		light[code] = value > 0.0 ? std::min(value, 1.0) : 0.0;
	}
	return light;
}

Transfer powerLaw(double exponent)
{
	return tabulate([exponent](double encoded) { return std::pow(encoded, exponent); });
}

/* The second byte is one of the transfer characteristics of ITU-T H.273. */
Result<Transfer> codePointTransfer(std::string_view chunk)
{
	constexpr int kLinear = 8;
	constexpr int kSrgb = 13;

	const int transfer = chunk.size() > 1 ? static_cast<uint8_t>(chunk[1]) : 0;
	if (transfer == kLinear)
		return powerLaw(1.0);
	if (transfer == kSrgb)
		return tabulate(toLinear);
	return error(EINVAL, "its cICP chunk has transfer function {}, not linear or sRGB; convert it to OpenEXR",
		     transfer);
}

Result<Transfer> profileTransfer(const PngReader &reader)
{
	png_charp name = nullptr;
	int compression = 0;
	png_bytep data = nullptr;
	png_uint_32 length = 0;
	png_get_iCCP(reader.png(), reader.info(), &name, &compression, &data, &length);

	const std::unique_ptr<void, decltype(&cmsCloseProfile)> profile(
		data ? cmsOpenProfileFromMem(data, length) : nullptr, cmsCloseProfile);

	for (cmsTagSignature tag : { cmsSigGreenTRCTag, cmsSigGrayTRCTag }) {
		if (const auto *curve = static_cast<cmsToneCurve *>(profile ? cmsReadTag(profile.get(), tag) : nullptr))
			return tabulate([curve](double encoded) { return cmsEvalToneCurveFloat(curve, encoded); });
	}

	return error(EINVAL, "its ICC profile is damaged or has no tone curve; save it in sRGB");
}

/* In the standard's order of precedence. */
Result<Transfer> readTransfer(std::string_view bytes, const PngReader &reader)
{
	constexpr double kSrgbGamma = 0.45455;

	if (const auto chunk = findPngChunk(bytes, "cICP"))
		return codePointTransfer(*chunk);
	if (findPngChunk(bytes, "iCCP"))
		return profileTransfer(reader);

	/* libpng reports an sRGB chunk as this gamma, and many programs write only the gamma when they mean sRGB. */
	double gamma = 1.0;
	png_get_gAMA(reader.png(), reader.info(), &gamma);
	return std::abs(gamma - kSrgbGamma) < 1e-4 ? tabulate(toLinear) : powerLaw(1.0 / gamma);
}

} /* namespace */

bool isPng16(std::string_view bytes)
{
	const std::string_view header = bytes.starts_with("\x89PNG") ? findPngChunk(bytes, "IHDR").value_or("") : "";
	return header.size() > kDepthOffset && header[kDepthOffset] == 16;
}

Result<LinearImage> decodePng16(std::string_view bytes)
{
	if (!isPng16(bytes))
		return error(EINVAL, "not a 16-bit PNG");

	const auto *header = reinterpret_cast<png_const_bytep>(findPngChunk(bytes, "IHDR").value_or("").data());
	const Size size{ png_get_uint_32(header), png_get_uint_32(header + 4) };
	PARCAM_TRY(checkSize(size));

	PngReader reader(bytes);
	PARCAM_TRY(reader.read());
	const Result<Transfer> light = readTransfer(bytes, reader);
	PARCAM_TRY(light);

	LinearImage picture{ size, std::vector<float>(size.area() * 3) };
	const size_t channels = png_get_channels(reader.png(), reader.info());
	float *out = picture.rgb.data();

	for (png_const_bytep in : std::span(png_get_rows(reader.png(), reader.info()), size.height)) {
		for (size_t x = 0; x < size.width; x++, in += 2 * channels) {
			/* On white, as with 8 bits. */
			const float alpha = channels > 3 ? png_get_uint_16(in + 6) / float{ UINT16_MAX } : 1.0F;
			for (size_t colour = 0; colour < 3; colour++)
				*out++ = alpha * (*light)[png_get_uint_16(in + 2 * colour)] + (1.0F - alpha);
		}
	}

	return upright(std::move(picture), pngOrientation(bytes));
}

} /* namespace parcam::image */
