/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw frames in a file or a folder, read one at a time */

#pragma once

#include <memory>

#include "parcam/image/raw_file.h"
#include "parcam/sensor/recording.h"

namespace parcam::replay {

struct ClipOptions {
	/* For files with no header. */
	image::RawHints hints{};
	/* A raw value, in place of the files' own. */
	std::optional<double> blackLevel{};
	/* For files that do not say when they were taken. */
	Duration frameDuration = sensor::RecordedValues().frameDuration;
};

struct ClipFrame {
	image::RawImage image;
	sensor::RecordedValues values;
};

/* As a sensor that has taken just this picture. */
sensor::Recording recordingOf(const image::RawImage &image);

class Clip
{
public:
	/* Reads the first frame, and the names of the others. */
	static Result<std::shared_ptr<const Clip>> open(const std::string &path, const ClipOptions &options);

	size_t length() const { return files_.size() * framesPerFile_; }
	const sensor::Recording &recording() const { return recording_; }
	image::Orientation orientation() const { return orientation_; }
	/* What the first file leaves to be guessed. Each names the file. */
	const std::vector<std::string> &warnings() const { return warnings_; }

	/* From 0. A frame that differs in form from the first is an error. See loadRaw() for the storage. */
	Result<ClipFrame> read(size_t index, std::vector<uint8_t> storage = {}) const;

private:
	Clip() = default;

	Result<image::RawImage> load(const std::string &file, size_t frame, std::vector<uint8_t> storage) const;

	ClipOptions options_;
	std::vector<std::string> files_;
	size_t framesPerFile_ = 1;
	sensor::Recording recording_;
	image::Orientation orientation_ = image::Orientation::TopLeft;
	std::vector<std::string> warnings_;
};

} /* namespace parcam::replay */
