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

	static Figures of(const clip::Frame &frame);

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
	{ &Figures::lumaNoise, "luma_noise", "Luma noise (codes)" },
	{ &Figures::chromaNoise, "chroma_noise", "Chroma noise (codes)" },
	{ &Figures::redGain, "red_gain", "Red gain" },
	{ &Figures::blueGain, "blue_gain", "Blue gain" },
	{ &Figures::kelvin, "kelvin", "Colour temperature (K)" },
	{ &Figures::lux, "lux", "Estimated light (lux)" },
	{ &Figures::aeSearching, "ae_searching", "AE is searching" },
});

} /* namespace parcam::compare */
