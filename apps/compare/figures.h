/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The numbers that are kept of each frame */

#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "apps/clip/local_camera.h"

namespace parcam::compare {

/* Each is missing where the camera has no such thing, as a mono one has no colour gains. */
struct Figures {
	using Value = std::optional<double>;

	/* The previous picture is empty for the first frame. */
	static Figures of(const clip::Frame &frame, const image::Image &previous);

	Value exposureMs;
	Value analogueGain;
	Value digitalGain;
	Value redGain;
	Value blueGain;
	Value kelvin;
	Value lux;
	Value level;
	Value lumaNoise;
	Value chromaNoise;
	Value temporalNoise;
	/* 1 or 0. */
	Value aeSearching;
};

struct Quantity {
	Figures::Value Figures::*member;
	std::string_view column;
	std::string_view title;
};

inline constexpr auto kQuantities = std::to_array<Quantity>({
	{ &Figures::exposureMs, "exposure_ms", "Exposure time (ms)" },
	{ &Figures::analogueGain, "analogue_gain", "Analogue gain" },
	{ &Figures::digitalGain, "digital_gain", "Digital gain" },
	{ &Figures::level, "level", "Picture level (codes)" },
	{ &Figures::lumaNoise, "luma_noise", "Luma noise and texture (codes)" },
	{ &Figures::chromaNoise, "chroma_noise", "Chroma noise and texture (codes)" },
	{ &Figures::temporalNoise, "temporal_noise", "Temporal noise (codes)" },
	{ &Figures::kelvin, "kelvin", "Colour temperature (K)" },
	{ &Figures::redGain, "red_gain", "Red gain" },
	{ &Figures::blueGain, "blue_gain", "Blue gain" },
	{ &Figures::lux, "lux", "Estimated light (lux)" },
	{ &Figures::aeSearching, "ae_searching", "AE is searching" },
});

} /* namespace parcam::compare */
