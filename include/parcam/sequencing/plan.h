/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the IPA and the pipeline tell each other about the sensor */

#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "parcam/base/night.h"
#include "parcam/sensor/description.h"

namespace parcam::sequencing {

/* Time times gain, in seconds. */
inline double exposureOf(const sensor::Laws &laws, const sensor::Settings &settings)
{
	return toSeconds(laws.exposure(settings.shutter)) * laws.gain(settings.gain);
}

/* The sensor settings for one request. */
struct Target {
	uint32_t request = 0;
	sensor::Settings settings;
	/* Any frame whose codes lie between these will do. Manual controls narrow them to one. */
	sensor::Settings lowest;
	sensor::Settings highest;
	/* If set, the frame's time times gain, in seconds, must lie in this range as well. */
	std::optional<sensor::Range<double>> exposure{};
	/* The least mean time between frames. The pipeline adds it, and leaves out those that come sooner. */
	Duration interval{};
	/*
	 * If set, frames alternate between the settings above, channel 0, and these, channel 1. Such requests
	 * get the two channels in turn. The ranges above apply to channel 0; any frame of channel 1 will do.
	 */
	std::optional<sensor::Settings> second{};

	bool accepts(const sensor::Settings &frame, const sensor::Laws &laws) const
	{
		if (exposure && (exposureOf(laws, frame) < exposure->min || exposureOf(laws, frame) > exposure->max))
			return false;

		return frame.shutter >= lowest.shutter && frame.shutter <= highest.shutter &&
		       frame.gain >= lowest.gain && frame.gain <= highest.gain &&
		       frame.frame >= lowest.frame && frame.frame <= highest.frame && frame.window == settings.window;
	}
};

/* Each plan replaces the one before. */
struct Plan {
	/* For the requests that have no frame yet, in their order. */
	std::vector<Target> targets;
	/* For frames that no request waits for. */
	sensor::Settings idle;
	/* The chip's delays, once the pixels have shown the board file's to be wrong. */
	std::optional<sensor::Delays> delays{};
	/* If above zero, a frame that no request takes is captured too, once this long has passed with none. */
	Duration meteringInterval{};
	/* Counts the frames that the IPA has turned down. When it rises, every target needs a frame again. */
	uint32_t refusals = 0;
	/* As Target::second, for the idle frames. */
	std::optional<sensor::Settings> idleSecond{};
	/* The pipeline switches these at once. */
	NightState night{};
};

/* A captured frame, before the ISP has seen it. */
struct FrameInfo {
	uint32_t sequence = 0;
	TimePoint start{};
	/* What it was really taken with. */
	sensor::Settings settings;
	std::optional<double> opticalBlack;
	/* What it was taken with if the chip's delays are not as assumed. Missing if they cannot matter. */
	std::optional<sensor::SettingsByDelay> byDelay{};
	/* The mean of each of the picture's columns in the black rows. Empty if there are none. */
	std::vector<float> blackColumns{};
	/* 1 if it was taken with a plan's second settings. */
	unsigned int channel = 0;
	/* The edge on the trigger pin that it answers. No other frame can take its place. */
	std::optional<TimePoint> edge{};

	/* Whether the gain and the offset are those of the label, whatever the chip's delay. */
	bool conversionIsSure() const
	{
		return !byDelay || std::ranges::all_of(byDelay->candidates, [this](const sensor::Settings &other) {
			return other.gain == settings.gain && other.offset == settings.offset;
		});
	}
};

} /* namespace parcam::sequencing */
