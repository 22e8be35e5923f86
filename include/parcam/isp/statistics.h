/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the ISP tells the IPA about one frame */

#pragma once

#include <array>
#include <stdint.h>
#include <type_traits>

namespace parcam::isp {

/*
 * Taken over the whole input, as it is read out: after black level, before any
 * gain. Levels run from 0 at black to 1 at white. Means are not clamped at
 * black, so noise does not bias them. Mono counts as all three colours.
 */
struct Statistics {
	static constexpr unsigned int kZoneColumns = 32;
	static constexpr unsigned int kZoneRows = 24;
	static constexpr unsigned int kBins = 256;
	static constexpr unsigned int kMaxBands = 128;
	static constexpr unsigned int kBandColumns = 8;
	static constexpr unsigned int kProfiles = 8;
	static constexpr unsigned int kMaxProfileColumns = 2048;
	/* A 2x2 cell counts as clipped if any of its samples is above this level. */
	static constexpr float kClipLevel = 0.97F;

	struct Zone {
		/* Means over the sampled cells, clipped ones too. */
		float red = 0.0F;
		float green = 0.0F;
		float blue = 0.0F;
		/* Zero in some zones of a picture smaller than the grid. */
		uint32_t cells = 0;
		uint32_t clippedCells = 0;
		/* The mean squared difference of neighbouring greens. Noise adds twice its variance. */
		float detail = 0.0F;
	};

	/* Row by row. */
	std::array<Zone, size_t{ kZoneColumns } * kZoneRows> zones{};
	/* Of green, in equal steps. */
	std::array<uint32_t, kBins> histogram{};

	/*
	 * Mean green of thin bands, in which flicker shows. Band i is centred on
	 * input row firstBandRow + i * rowsPerBand.
	 */
	uint32_t bandCount = 0;
	float firstBandRow = 0.0F;
	float rowsPerBand = 0.0F;
	std::array<std::array<float, kBandColumns>, kMaxBands> bands{};

	/*
	 * Mean green of each column in each eighth of the height, in which the columns' offsets show. These are
	 * fractions of the largest raw value, with black left in. A picture that is too wide or too low has none.
	 */
	using Profiles = std::array<std::array<float, kMaxProfileColumns>, kProfiles>;
	uint32_t profileColumns = 0;
	Profiles profiles{};
};

static_assert(std::is_trivially_copyable_v<Statistics>);

} /* namespace parcam::isp */
