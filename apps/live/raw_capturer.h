/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes raw frames with given settings */

#pragma once

#include <functional>

#include "parcam/board/board.h"
#include "parcam/image/raw_file.h"
#include "parcam/sensor/instruments.h"
#include "parcam/sequencing/plan.h"

namespace parcam::live {

struct LiveFrame {
	/* A copy of a part of the picture. Its edges are moved to even places. */
	image::RawImage crop(Rect area) const;
	image::RawImage whole() const { return crop({ 0, 0, mode.format.size.width, mode.format.size.height }); }
	/* Green's mean in the middle, without defects, as a share of full scale. Black is part of it. */
	double centre() const;
	/* The optical black's, or else the nominal level, in codes. */
	double black() const;

	Duration exposure() const { return mode.laws->exposure(info.settings.shutter); }
	double gain() const { return mode.laws->gain(info.settings.gain); }

	const sensor::Mode &mode;
	const sequencing::FrameInfo &info;
	RawRows rows;
};

/* From an entry such as board::Camera::sensorEntry. */
Result<std::unique_ptr<sensor::Description>> describeEntry(const std::string &entry);

/* Each call starts and stops a stream, so the sensor is idle between shots. */
class RawCapturer
{
public:
	/* It must return quickly, since the sensor keeps streaming. */
	using Visitor = std::function<void(size_t index, const LiveFrame &frame)>;

	/* The camera's hardware is open. */
	RawCapturer(board::Camera &camera, size_t modeIndex)
		: camera_(camera), modeIndex_(modeIndex)
	{
	}

	board::Camera &camera() const { return camera_; }
	size_t modeIndex() const { return modeIndex_; }
	const sensor::Mode &mode() const { return camera_.sensor->modes()[modeIndex_]; }
	const sensor::Laws &laws() const { return *mode().laws; }

	/* In the shortest frame that holds the exposure. */
	sensor::Settings settings(Duration exposure, sensor::GainCode gain) const;
	/* The longest exposure that does not slow the frames down. */
	Duration fullExposure() const;

	/* One frame for each entry, with those settings. */
	Status take(std::span<const sensor::Settings> settings, const Visitor &visit);
	/* Requests one entry a frame, and passes on each frame whatever settings it really had. */
	Status watch(std::span<const sensor::Settings> settings, const Visitor &visit);
	Result<std::vector<image::RawImage>> shoot(const sensor::Settings &settings, size_t count);

	/* Rebuilds the description with these options. That invalidates references to modes and laws. */
	Status setOptions(std::span<const sensor::Measured> options);
	Status setOption(const std::string &key, const std::string &value)
	{
		return setOptions(std::array{ sensor::Measured{ key, {}, value } });
	}
	/* As YAML, by key. */
	std::vector<std::pair<std::string, std::string>> options() const;

private:
	/* Which frames serve a request. */
	enum class Match : uint8_t {
		Exact,
		Any,
	};

	Status stream(std::span<const sensor::Settings> settings, Match match, const Visitor &visit);

	board::Camera &camera_;
	size_t modeIndex_;
};

} /* namespace parcam::live */
