/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generates and validates a camera's streams */

#include "pipeline/configuration.h"

#include <algorithm>
#include <tuple>

#include <libcamera/formats.h>

#include "pipeline/formats.h"
#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

namespace formats = libcamera::formats;
using libcamera::ColorSpace;
using libcamera::PixelFormat;
using libcamera::SizeRange;
using libcamera::StreamConfiguration;
using libcamera::StreamRole;
using libcamera::Transform;

/* Settings take two frames to show, one frame is in the ISP and one with the application. */
constexpr unsigned int kDefaultBuffers = 4;
constexpr unsigned int kMaxBuffers = 32;

libcamera::Size toLibcamera(Size size)
{
	return { size.width, size.height };
}

/*
 * rpicam-apps and Picamera2 take the listed mode that is nearest to their output, whatever it
 * shows. So one that loses some of the view or of the rows is listed only if it is faster, and
 * not with 16 bits, which Picamera2 prefers.
 */
std::vector<unsigned int> listedDepths(const sensor::Description &sensor, const sensor::Mode &mode)
{
	const sensor::Mode &first = sensor.modes().front();
	if (mode.onRequest && !first.onRequest)
		return {};
	if (mode.crop.size().area() >= first.crop.size().area() && mode.rowSkip <= first.rowSkip)
		return { mode.format.bitDepth, kWideDepth };
	if (nominalFrameDuration(mode) * 1.01 < nominalFrameDuration(first))
		return { mode.format.bitDepth };
	return {};
}

/* Sizes, not the range of a free window: from a range, applications take only the common video sizes. */
StreamConfiguration rawStream(const board::Camera &camera)
{
	std::map<PixelFormat, std::vector<SizeRange>> offered;

	for (const sensor::Mode &mode : camera.sensor->modes()) {
		const SizeRange size(toLibcamera(mode.format.size));
		for (unsigned int depth : listedDepths(*camera.sensor, mode)) {
			std::vector<SizeRange> &sizes = offered[rawPixelFormat(mode.format.cfa, depth)];
			if (!std::ranges::count(sizes, size))
				sizes.push_back(size);
		}
	}

	const RawFormat &first = camera.sensor->modes().front().format;
	StreamConfiguration stream{ libcamera::StreamFormats(offered) };
	stream.pixelFormat = rawPixelFormat(first.cfa, first.bitDepth);
	stream.colorSpace = ColorSpace::Raw;
	return stream;
}

StreamConfiguration processedStream(const sensor::Mode &mode, StreamRole role)
{
	constexpr unsigned int kHighDefinitionRows = 720;

	std::map<PixelFormat, std::vector<SizeRange>> offered;
	for (const PixelFormat &format : processedFormats())
		offered[format] = { kOutputSizes };

	/* They sort first, so libcamerasrc would take one for every pipeline that names no format. */
	if (mode.format.cfa != Cfa::Mono) {
		offered.erase(formats::R8);
		offered.erase(formats::R16);
	}

	StreamConfiguration stream{ libcamera::StreamFormats(offered) };
	if (role == StreamRole::VideoRecording)
		stream.pixelFormat = formats::NV12;
	else if (role == StreamRole::StillCapture)
		stream.pixelFormat = mode.format.cfa == Cfa::Mono ? formats::R8 : formats::BGR888;
	else
		stream.pixelFormat = formats::XRGB8888;

	if (role == StreamRole::VideoRecording && pictureSize(mode).height >= kHighDefinitionRows)
		stream.colorSpace = ColorSpace::Rec709;
	return stream;
}

bool isAsAsked(const StreamConfiguration &asked, const StreamConfiguration &given)
{
	const auto choices = [](const StreamConfiguration &stream) {
		return std::tie(stream.pixelFormat, stream.size, stream.colorSpace, stream.bufferCount);
	};
	return choices(asked) == choices(given) && (!asked.stride || asked.stride == given.stride);
}

} /* namespace */

std::unique_ptr<Configuration> Configuration::generate(std::shared_ptr<const board::Camera> camera,
						       libcamera::Span<const StreamRole> roles)
{
	const size_t raw = std::ranges::count(roles, StreamRole::Raw);
	if (raw > 1 || roles.size() - raw > isp::Config::kMaxOutputs) {
		LOG(Parcam, Error) << camera->id << ": too many streams; ask for at most one raw and "
				   << isp::Config::kMaxOutputs << " processed";
		return nullptr;
	}

	const sensor::Mode &mode = camera->sensor->modes().front();
	const RawFormat &format = mode.format;
	auto config = std::make_unique<Configuration>(camera);

	for (StreamRole role : roles) {
		StreamConfiguration stream = role == StreamRole::Raw ? rawStream(*camera)
								     : processedStream(mode, role);
		stream.size = toLibcamera(role == StreamRole::Raw ? format.size : pictureSize(mode));
		config->addConfiguration(stream);
		config->generated_.push_back({ role, stream.size, std::nullopt });
	}

	config->validate();
	for (unsigned int i = 0; i < config->size(); i++)
		config->generated_[i].colourSpace = config->at(i).colorSpace;
	return config;
}

Configuration::Configuration(std::shared_ptr<const board::Camera> camera)
	: camera_(std::move(camera))
{
}

Configuration::Status Configuration::validate()
{
	if (config_.empty())
		return Invalid;

	forgetDefaultStrides();
	const std::vector<StreamConfiguration> before = config_;
	const libcamera::Orientation orientationBefore = orientation;

	dropExtraStreams();
	const Transform transform = fitOrientation();
	const Flips flips{ !!(transform & Transform::HFlip), !!(transform & Transform::VFlip) };
	const bool transpose = !!(transform & Transform::Transpose);
	if (transpose != setup_.transpose)
		turnDefaultSizes();

	/* The raw stream cannot follow a quarter turn, so it stays as it is read out, with no flips either. */
	setup_ = { .modes = {}, .mirror = {}, .transpose = transpose };
	setup_.modes = chooseModes(transpose ? Flips() : flips);
	if (setup_.modes.empty()) {
		LOG(Parcam, Error) << camera_->id
				   << ": no mode has the size, depth and crop of the sensor configuration; parcam list "
				      "shows the modes";
		return Invalid;
	}

	const Flips byChip = setup_.modes[0].mode.flips;
	setup_.mirror = { flips.horizontal != byChip.horizontal, flips.vertical != byChip.vertical };

	for (StreamConfiguration &stream : config_) {
		if (isRaw(stream))
			fitRaw(stream);
		else
			fitProcessed(stream);

		stream.bufferCount = stream.bufferCount ? std::min(stream.bufferCount, kMaxBuffers) : kDefaultBuffers;
		fitStride(stream);
	}
	fitColourSpaces();
	listOutputs();

	const bool same = orientation == orientationBefore && std::ranges::equal(before, config_, isAsAsked);
	return same ? Valid : Adjusted;
}

/* Applications change a generated stream's size and leave its stride, which is then no wish of theirs. */
void Configuration::forgetDefaultStrides()
{
	for (size_t i = 0; i < std::min(config_.size(), defaultStrides_.size()); i++) {
		if (config_[i].stride == defaultStrides_[i])
			config_[i].stride = 0;
	}
	defaultStrides_.clear();
}

void Configuration::fitStride(StreamConfiguration &stream)
{
	const bool own = strideFits(stream);
	if (!own)
		stream.stride = defaultStride(stream);
	defaultStrides_.push_back(own ? 0 : stream.stride);

	stream.frameSize = 0;
	for (const PlaneLayout &plane : planeLayouts(stream))
		stream.frameSize += plane.size;
}

void Configuration::dropExtraStreams()
{
	unsigned int raw = 0;
	unsigned int processed = 0;

	/* In place: applications keep references to the streams across validate(). */
	std::erase_if(config_, [&](const StreamConfiguration &stream) {
		return isRaw(stream) ? ++raw > 1 : ++processed > isp::Config::kMaxOutputs;
	});
}

Transform Configuration::fitOrientation()
{
	const libcamera::Orientation mounted = libcamera::orientationFromRotation(camera_->rotation);
	const Transform transform = orientation / mounted;

	/* Only the ISP can transpose. */
	if (!!(transform & Transform::Transpose) && std::ranges::all_of(config_, isRaw)) {
		orientation = mounted;
		return Transform::Identity;
	}

	return transform;
}

/* A stream that has the size that it was generated with goes on showing the whole picture. */
void Configuration::turnDefaultSizes()
{
	for (size_t i = 0; i < std::min(config_.size(), generated_.size()); i++) {
		libcamera::Size &size = generated_[i].size;
		if (generated_[i].role == StreamRole::Raw)
			continue;

		const bool untouched = config_[i].size == size;
		std::swap(size.width, size.height);
		if (untouched)
			config_[i].size = size;
	}
}

/* From the sensor's way up to the processed streams', or back. */
libcamera::Size Configuration::turned(libcamera::Size size) const
{
	return setup_.transpose ? libcamera::Size(size.height, size.width) : size;
}

ModeOptions Configuration::chooseModes(Flips flips) const
{
	if (sensorConfig)
		return modesFor(*camera_, flips, *sensorConfig);

	if (const auto raw = std::ranges::find_if(config_, isRaw); raw != config_.end())
		return modesForRaw(*camera_, flips, { raw->size.width, raw->size.height }, rawDepth(raw->pixelFormat));

	/* Aligned as fitProcessed() will, so that a second validation chooses the same. */
	const auto area = [](const StreamConfiguration &stream) {
		return uint64_t{ stream.size.width / 2 } * (stream.size.height / 2);
	};
	const libcamera::Size largest = turned(std::ranges::max_element(config_, {}, area)->size.alignedDownTo(2, 2));
	return modesForPicture(*camera_, flips, { largest.width, largest.height });
}

void Configuration::fitRaw(StreamConfiguration &stream) const
{
	const RawFormat &format = setup_.modes[0].mode.format;
	const Cfa cfa = flipped(format.cfa, setup_.transpose ? Flips() : setup_.mirror);
	const PixelFormat native = rawPixelFormat(cfa, format.bitDepth);

	/*
	 * rpicam-apps names the mode in the sensor configuration, asks for BGGR
	 * whatever the sensor, and can save neither 8-bit nor unpacked mono samples.
	 */
	const bool anyFormat = sensorConfig && stream.pixelFormat != native &&
			       stream.formats().sizes(stream.pixelFormat).empty();
	const bool wide = rawDepth(stream.pixelFormat) == kWideDepth ||
			  (sensorConfig && sensorConfig->bitDepth == kWideDepth) ||
			  (anyFormat && (format.bitDepth == 8 || cfa == Cfa::Mono));

	stream.pixelFormat = wide ? rawPixelFormat(cfa, kWideDepth) : native;
	stream.size = toLibcamera(format.size);
	stream.colorSpace = ColorSpace::Raw;
}

void Configuration::fitProcessed(StreamConfiguration &stream) const
{
	const std::vector<PixelFormat> offered = processedFormats();
	if (!std::ranges::count(offered, stream.pixelFormat))
		stream.pixelFormat = offered.front();

	if (!stream.size.width || !stream.size.height)
		stream.size = turned(toLibcamera(pictureSize(setup_.modes[0].mode)));
	stream.size.boundTo(kOutputSizes.max).expandTo(kOutputSizes.min).alignDownTo(2, 2);
}

/*
 * The streams share one colour matrix and one tone curve. Those are of a stream whose colour
 * space the application has changed, or else of a YUV one, whose encoder cares; or of the first.
 */
void Configuration::fitColourSpaces()
{
	std::vector<StreamConfiguration *> processed;
	std::optional<std::pair<bool, bool>> strongestClaim;

	for (size_t i = 0; i < config_.size(); i++) {
		StreamConfiguration &stream = config_[i];
		if (isRaw(stream))
			continue;

		const bool changed = stream.colorSpace &&
				     (i >= generated_.size() || stream.colorSpace != generated_[i].colourSpace);
		/* Video's default is for YUV. A stream that has become RGB or grey is for a screen or a program. */
		if (!changed && stream.colorSpace == ColorSpace::Rec709 && !hasChroma(stream.pixelFormat))
			stream.colorSpace.reset();
		stream.colorSpace = fitColourSpace(stream.colorSpace, stream.pixelFormat);

		if (const std::pair claim(changed, !changed && hasChroma(stream.pixelFormat)); claim > strongestClaim) {
			strongestClaim = claim;
			setup_.colourSpace = *stream.colorSpace;
		}
		processed.push_back(&stream);
	}

	for (StreamConfiguration *stream : processed) {
		stream->colorSpace->primaries = setup_.colourSpace.primaries;
		stream->colorSpace->transferFunction = setup_.colourSpace.transferFunction;
	}
}

void Configuration::listOutputs()
{
	for (size_t i = 0; i < config_.size(); i++) {
		const bool still = i < generated_.size() && generated_[i].role == StreamRole::StillCapture;
		if (!isRaw(config_[i]))
			setup_.outputs.push_back(outputFormat(config_[i], still ? isp::Use::Still : isp::Use::Video));
	}
}

} /* namespace parcam::pipeline */
