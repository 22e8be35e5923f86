/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A recorded frame's values, exact, as the text of its DNG's ImageDescription */

#include "clip_stamp.h"

#include "parcam/base/yaml.h"

namespace parcam::image {

namespace {

constexpr std::string_view kOpening = "{ parcam_clip: ";
constexpr int kVersion = 1;

} /* namespace */

/* The standard tags round: ISO to a hundredth of the gain, and black, for most readers, to a whole code. */
std::string clipStamp(const RawImage &image)
{
	if (!image.timing)
		return {};

	return fmt::format("{}{}, sequence: {}, time_ns: {:.0f}, frame_ns: {:.0f}, exposure_ns: {:.0f}, gain: {}, "
			   "black_level: {} }}",
			   kOpening, kVersion, image.timing->sequence, image.timing->start.count(),
			   image.timing->duration.count(), image.exposure.value().count(), image.gain.value(),
			   image.blackLevel.value());
}

Status readClipStamp(std::string_view text, RawImage &image)
{
	constexpr double kLongest = 1e14;
	if (!text.starts_with(kOpening))
		return {};

	const Result<yaml::Document> document = yaml::Document::parse(text, "ImageDescription");
	PARCAM_TRY(document);

	const yaml::Node root = document->root();
	const auto number = [&](std::string_view key, double min, double max) {
		return root[key].required("a number").number(min, max, min);
	};

	root["parcam_clip"].integer<int>(kVersion, kVersion, kVersion);
	image.timing = { root["sequence"].required("a number").integer<uint32_t>(0, UINT32_MAX, 0),
			 Duration(number("time_ns", 0.0, 1e18)), Duration(number("frame_ns", 1.0, kLongest)) };
	image.exposure = Duration(number("exposure_ns", 1.0, kLongest));
	image.gain = number("gain", 1e-3, 1e5);
	image.blackLevel = number("black_level", -UINT16_MAX, UINT16_MAX);
	return document->finish();
}

} /* namespace parcam::image */
