/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state that the algorithms share */

#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include <libcamera/color_space.h>
#include <libcamera/control_ids.h>
#include <libcamera/controls.h>

#include <libipa/fc_queue.h>

#include "parcam/isp/params.h"
#include "parcam/sequencing/plan.h"

#include "ipa/algorithms/ae/test_steps.h"
#include "ipa/algorithms/hdr/range_modes.h"
#include "ipa/algorithms/noise_profile.h"
#include "ipa/algorithms/offset_law.h"

namespace parcam::ipa {

using sequencing::exposureOf;
using sequencing::FrameInfo;
using sequencing::Plan;
using sequencing::Target;

/* Fixed from one configure() to the next. */
struct Configuration {
	sensor::Mode mode;
	/* The origin of ScalerCrop, in the pixel array. */
	Rect activeArea;
	libcamera::ColorSpace colourSpace = libcamera::ColorSpace::Srgb;
	/* One recorded picture, which may take more digital gain and more denoise than a stream. */
	bool still = false;
	/* What the largest mode shows of the pixel array. Empty is what this mode shows. */
	Rect fullPicture{};
	/* The board file's word on the chip's delays. */
	sensor::DelayOption gainDelay{};
	sensor::DelayOption shutterDelay{};
	/* Of the processed streams. */
	std::vector<Size> outputs{};
	/* The lens is the simulator's. */
	bool simulated = false;
	std::optional<NightOptions> night{};

	static Configuration of(const sensor::Description &sensor, const sensor::Mode &mode)
	{
		Configuration configuration{ mode, sensor.properties().activeArea };
		configuration.fullPicture = sensor.fullPicture();
		configuration.gainDelay = sensor.properties().gainDelay;
		configuration.shutterDelay = sensor.properties().shutterDelay;
		return configuration;
	}

	const sensor::Laws &laws() const { return *mode.laws; }
	/* The level that could still be black: half a code. */
	double blackFloor() const { return 0.5 / mode.format.maxValue(); }
	bool mono() const { return mode.format.cfa == Cfa::Mono; }
};

/* What was asked for outlives a change of mode, and gives the code in each. Both count only in manual mode. */
template<typename Value, typename Code>
struct SensorControl {
	bool manual = false;
	Value asked{};
	Code code{};

	bool operator==(const SensorControl &) const = default;
};

struct DigitalGainControl {
	enum Mode : uint8_t {
		/* AE's, or 1 while AE is off. */
		Automatic,
		/* As AE left it when it was locked. */
		Held,
		Manual,
	};

	Mode mode = Automatic;
	float value = 1.0F;

	bool operator==(const DigitalGainControl &) const = default;
};

struct FrameLimits {
	/* Whether the application has set them. If not, the codes are the mode's whole range. */
	bool limited = false;
	Duration askedMin{};
	Duration askedMax{};
	sensor::FrameCode min;
	sensor::FrameCode max;

	bool operator==(const FrameLimits &) const = default;
};

/* A part of the picture, in fractions of its size. */
struct Area {
	double x = 0.0;
	double y = 0.0;
	double width = 1.0;
	double height = 1.0;

	bool operator==(const Area &) const = default;
};

/* The exposure controls as they stand for one request. Each stays until it is set again. */
struct ExposureControls {
	SensorControl<Duration, sensor::ShutterCode> shutter;
	SensorControl<float, sensor::GainCode> gain;
	DigitalGainControl digital;
	FrameLimits frames;
	float exposureValue = 0.0F;
	int32_t meteringMode = 0;
	int32_t constraintMode = 0;
	int32_t exposureMode = 0;
	int32_t flickerMode = 0;
	std::optional<Duration> flickerPeriod;
	/* What the streams show. */
	Area metered;
	RangeControls range;

	bool automatic() const { return !shutter.manual || !gain.manual; }
	/* Only then may AE trade one for another. */
	bool allAutomatic() const
	{
		return !shutter.manual && !gain.manual && digital.mode == DigitalGainControl::Automatic;
	}

	bool operator==(const ExposureControls &) const = default;
};

struct WhiteBalance {
	double redGain = 1.0;
	double blueGain = 1.0;
	double kelvin = 5000.0;
};

using ColourMatrix = std::array<float, 9>;

struct ColourControls {
	bool automatic = true;
	int32_t mode = 0;
	/* Set by hand. Until then, switching AWB off leaves them as they were. */
	std::optional<WhiteBalance> balance;
	std::optional<ColourMatrix> matrix;
	float saturation = 1.0F;
};

struct ToneControls {
	float brightness = 0.0F;
	float contrast = 1.0F;
	float gamma = 2.2F;

	bool operator==(const ToneControls &) const = default;
};

struct Controls {
	ExposureControls exposure;
	ColourControls colour;
	ToneControls tone;
	float sharpness = 0.0F;
	int32_t noiseReduction = 0;
	/* ScalerCrop as it was asked for, and in the picture as the sensor sends it. */
	std::optional<libcamera::Rectangle> askedCrop;
	Rect crop;
	/* Where the chip's window must be for that. */
	sensor::WindowShift window;
};

/* What one algorithm has found, and another needs. */
struct ActiveState {
	/* As of the latest request. */
	Controls controls;
	/* The shading gains of each zone in the frame last prepared: red, green, blue. Empty if none. */
	std::vector<std::array<float, 3>> zoneShading;
	NoiseProfile noise;
	RangeModes rangeModes;
	/* The tuning and the colour space allow local tone. */
	bool hasLocalTone = false;
	/* How far the highlights lie above white, and how far the shadows would rise but for their noise. */
	double highlightStops = 0.0;
	double shadowStops = 0.0;
	/* The picture's exposure over the sensor's. Above 1 it keeps the highlights. Merging has it below 1 instead. */
	double reserve = 1.0;
	/* The factor by which the short one of two exposures is to lie under the long. */
	double exposureRatio = 1.0;
	bool exposureSettled = false;
	/* AE is at rest, has every control to itself, and sees enough light for a test step to show. */
	bool mayTest = false;
	TestSteps testSteps;
	/* The pixels have contradicted the shutter's delay, and tests have yet to settle it. */
	bool shutterDelayInDoubt = false;
	/* The chip's delays, if they have turned out not to be as assumed. */
	std::optional<sensor::Delays> delays;
	NightState night;
};

/* The same, for what holds in any mode and so outlives configure(). */
struct LastingState {
	OffsetLaw offset;
	/* The period of the light's flicker, once it is known. */
	std::optional<Duration> flickerPeriod;
	/* The chip's delays as last logged, if they are not the board file's. */
	std::optional<sensor::Delays> announcedDelays;
};

enum class FrameUse : uint8_t {
	/* No request takes it. It is only metered. */
	Metering,
	/* A stream's first frame, or one after a pause. No picture comes just before it, so it need not match one. */
	Shot,
	/* One of a run of pictures. */
	Video,
};

struct FrameContext : libcamera::ipa::FrameContext {
	Controls controls;
	/* No other request was waiting when this one came. */
	bool queuedAlone = false;

	/* The rest is known once the request has a frame. */
	FrameUse use = FrameUse::Video;
	/* An algorithm that has not settled on this frame sets it. A shot is then taken again, for a while. */
	bool unsettled = false;
	/* The request waits for another frame, however long it has waited. */
	bool withheld = false;
	FrameInfo info;
	Duration exposure{};
	double sensorGain = 1.0;
	/* The chip's delays are in doubt, and with them those two. */
	bool labelInDoubt = false;
	/* Since the last frame that a request took. Before the first, long enough for any filter to settle. */
	Duration elapsed{};

	/* As a fraction of the largest raw value. */
	double blackLevel = 0.0;
	/* What mid grey gets, and the part of that which is left to local tone, so that it clips nothing. */
	double digitalGain = 1.0;
	double lift = 1.0;
	/* What AE would choose with no reserve, and the exposure that it aims at in all, in seconds times gain. */
	sensor::Settings withoutReserve;
	double aim = 0.0;
	/* The light that would bring this frame's green to full scale, if the tuning tells. */
	std::optional<double> fullScaleLux;
	/* Set at night, when infrared reaches the sensor: the gains that level its mosaic. */
	std::optional<WhiteBalance> nightBalance;
	WhiteBalance balance;
	ColourMatrix matrix{};
	isp::NoiseLevel noise;
	/* The standard deviation of what the picture shows as mid grey, over its level. */
	double greyNoise = 0.0;
};

struct Context {
	/* The period that the shutter should be a multiple of, if any. */
	std::optional<Duration> flickerPeriod(const ExposureControls &exposure) const
	{
		if (exposure.flickerMode == libcamera::controls::FlickerOff)
			return std::nullopt;
		return exposure.flickerMode == libcamera::controls::FlickerAuto ? lasting.flickerPeriod
										: exposure.flickerPeriod;
	}

	/* Exposure that is set by hand stays literal, unless HDR is asked for. A lock keeps the picture as it is. */
	bool mapsTone(const ExposureControls &exposure) const
	{
		if (!active.hasLocalTone || exposure.range.unmerged())
			return false;
		const DigitalGainControl::Mode mode = exposure.digital.mode;
		const bool byAe =
			exposure.automatic() ? mode == DigitalGainControl::Automatic : mode == DigitalGainControl::Held;
		return exposure.range.hdrMode != libcamera::controls::HdrModeOff ||
		       (byAe && exposure.range.wdrMode != libcamera::controls::WdrOff);
	}

	double reserve(const ExposureControls &exposure) const
	{
		if (!mapsTone(exposure))
			return 1.0;
		return exposure.range.merges() ? std::min(active.reserve, 1.0) : std::max(active.reserve, 1.0);
	}

	Configuration configuration;
	ActiveState active;
	LastingState lasting;
	/* Each algorithm adds its own in configure(). */
	libcamera::ControlInfoMap::Map controls;
};

} /* namespace parcam::ipa */
