/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Generates and validates a camera's streams */

#pragma once

#include <libcamera/camera.h>
#include <libcamera/transform.h>

#include "parcam/board/board.h"
#include "parcam/isp/isp.h"

#include "pipeline/mode_choice.h"

namespace parcam::pipeline {

/* What a valid configuration asks of the sensor and of the ISP. */
struct Setup {
	ModeOptions modes;
	/* The flips that the chip does not make. */
	Flips mirror;
	/* After the flips, and of the processed streams only. */
	bool transpose = false;
	/* One for each processed stream, in their order. */
	std::vector<isp::OutputFormat> outputs{};
	/* Its primaries and transfer function are those of every processed stream. */
	libcamera::ColorSpace colourSpace = libcamera::ColorSpace::Srgb;
};

class Configuration final : public libcamera::CameraConfiguration
{
public:
	/* One raw stream, and the ISP's outputs. */
	static constexpr unsigned int kMaxStreams = 1 + isp::Config::kMaxOutputs;

	/* Null if the roles cannot be served together. */
	static std::unique_ptr<Configuration> generate(std::shared_ptr<const board::Camera> camera,
						       libcamera::Span<const libcamera::StreamRole> roles);

	explicit Configuration(std::shared_ptr<const board::Camera> camera);

	Status validate() override;

	const Setup &setup() const { return setup_; }

private:
	/* What generate() gave a stream. The size turns with the picture. */
	struct Generated {
		libcamera::StreamRole role;
		libcamera::Size size;
		std::optional<libcamera::ColorSpace> colourSpace;
	};

	void forgetDefaultStrides();
	void dropExtraStreams();
	libcamera::Transform fitOrientation();
	void turnDefaultSizes();
	libcamera::Size turned(libcamera::Size size) const;
	ModeOptions chooseModes(Flips flips) const;
	void fitRaw(libcamera::StreamConfiguration &stream) const;
	void fitProcessed(libcamera::StreamConfiguration &stream) const;
	void fitColourSpaces();
	void listOutputs();
	void fitStride(libcamera::StreamConfiguration &stream);

	/* Shared, because an application may keep a configuration longer than its camera. */
	std::shared_ptr<const board::Camera> camera_;
	Setup setup_;
	/* For each stream, the stride that validate() chose, or 0 if the application did. */
	std::vector<unsigned int> defaultStrides_;
	std::vector<Generated> generated_;
};

} /* namespace parcam::pipeline */
