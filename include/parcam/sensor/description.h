/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a sensor can do: modes, timing and code laws, without any I/O */

#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/base/result.h"
#include "parcam/base/units.h"
#include "parcam/base/yaml.h"
#include "parcam/bus/bus.h"
#include "parcam/sensor/acceptance.h"
#include "parcam/sensor/registers.h"

namespace parcam::sensor {

class Driver;
class Instruments;

/*
 * Each code grows with the quantity that it stands for, and means the same
 * whatever the others are. The driver turns them into register values.
 */
using ShutterCode = Code<struct ShutterTag>;
using GainCode = Code<struct GainTag>;
using FrameCode = Code<struct FrameTag>;
using OffsetCode = Code<struct OffsetTag>;

/* How far a chip's window lies from its mode's crop, in pixels of the array. */
struct WindowShift {
	int x = 0;
	int y = 0;

	bool operator==(const WindowShift &) const = default;
};

/* The shifts that a chip can make while it streams: the multiples of the step between these. */
struct WindowTravel {
	WindowShift min{};
	WindowShift max{};
	int step = 1;

	WindowShift nearest(WindowShift wanted) const
	{
		const auto fit = [this](int value, int least, int most) {
			return least + (std::clamp(value, least, most) - least + step / 2) / step * step;
		};
		return { fit(wanted.x, min.x, max.x), fit(wanted.y, min.y, max.y) };
	}
};

/* All that may change from frame to frame. */
struct Settings {
	ShutterCode shutter;
	GainCode gain;
	/* The period that ends with the frame's start, and so holds its exposure. */
	FrameCode frame;
	OffsetCode offset;
	WindowShift window{};

	bool operator==(const Settings &) const = default;
};

/* The frames from the one in which a value latches to the one that shows it. */
struct Delays {
	static constexpr unsigned int kMost = 3;

	/* Of the offset and the window too. */
	unsigned int gain = 0;
	/* Of the frame length too. */
	unsigned int shutter = 1;

	bool operator==(const Delays &) const = default;
};

/* A frame's settings as they would be on a chip with each delay, from 0 up. */
struct SettingsByDelay {
	/* For a chip that leaves no room for doubt. */
	static SettingsByDelay always(const Settings &settings)
	{
		SettingsByDelay all;
		all.candidates.fill(settings);
		return all;
	}

	Settings with(const Delays &delays) const
	{
		const Settings &exposure = candidates[delays.shutter];
		const Settings &conversion = candidates[delays.gain];
		return { exposure.shutter, conversion.gain, exposure.frame, conversion.offset, conversion.window };
	}

	std::array<Settings, Delays::kMost + 1> candidates{};
};

template<typename T>
struct Range {
	T min{};
	T max{};
};

enum class Rounding : uint8_t {
	Nearest,
	Down,
	Up,
};

/* The code laws of one mode. Conversions to a code clamp to its range. */
class Laws
{
public:
	virtual ~Laws() = default;

	/* A range of one code is a quantity that software cannot change. */
	virtual Range<ShutterCode> shutterRange() const = 0;
	virtual Duration exposure(ShutterCode code) const = 0;
	virtual ShutterCode shutterCode(Duration exposure, Rounding rounding) const = 0;

	virtual Range<GainCode> gainRange() const = 0;
	/* As a factor, with the chip's own digital gain, if it has any. */
	virtual double gain(GainCode code) const = 0;
	virtual GainCode gainCode(double gain, Rounding rounding) const = 0;
	/* Codes above this one multiply digitally, and do nothing for noise. */
	virtual GainCode maxAnalogueGain() const { return gainRange().max; }

	virtual Range<FrameCode> frameRange() const = 0;
	virtual Duration frameDuration(FrameCode code) const = 0;
	virtual FrameCode frameCode(Duration duration, Rounding rounding) const = 0;
	/* The longest shutter that fits a frame, and the shortest frame that holds a shutter. */
	virtual ShutterCode longestShutter(FrameCode code) const = 0;
	virtual FrameCode shortestFrame(ShutterCode code) const = 0;

	/* A range of several codes is an offset that the IPA steers to hold the black level. */
	virtual Range<OffsetCode> offsetRange() const = 0;
	virtual OffsetCode defaultOffset() const { return offsetRange().min; }
	/* The nominal value of a black sample. */
	virtual double blackLevel(OffsetCode code) const = 0;

	virtual WindowTravel windowTravel() const { return {}; }

	/*
	 * The settings that the chip really takes for those wanted: the shutter
	 * fits the frame, and any other tie between the codes holds.
	 */
	virtual Settings constrain(Settings wanted) const = 0;
};

/* HD and VD as a board must make them, in periods of the pixel clock and in lines. */
struct SyncWaveform {
	Frequency masterClock;
	unsigned int lineClocks = 0;
	/* HD rises between clock edges 0 and 1, and falls between this one and the next. */
	unsigned int lineSyncClocks = 0;
	unsigned int frameLines = 0;
	/* The edge that takes the capture window's first sample. */
	unsigned int windowClock = 0;
};

struct Mode {
	/* Unique for the sensor, in lower case, such as "1080p30-12". */
	std::string name;
	/* The picture as it arrives, with the flips below. */
	RawFormat format;
	Raster raster;
	/* The flips that the chip makes. */
	Flips flips;
	/* The part of the pixel array that the picture shows, and its subsampling. */
	Rect crop;
	unsigned int skip = 1;
	/* A further subsampling of the rows alone, which makes the pixels taller than wide. */
	unsigned int rowSkip = 1;
	/* How many neighbours a mono chip reads, or skips, together. A colour chip takes two. */
	unsigned int skipGroup = 1;
	/* The time between the readout of two rows of the picture. */
	Duration lineDuration{};
	/* From a frame's start to the readout of the picture's first row, and to the raster's end. */
	Duration firstRowDelay{};
	Duration readoutDuration{};
	Frequency pixelRate;
	/* The waveform that the board must generate, if the chip makes no sync pulses. */
	std::optional<bus::SyncGenerator::Timing> externalSync;
	/* Its shape, where the datasheet prescribes one. */
	std::optional<SyncWaveform> waveform;
	std::shared_ptr<const Laws> laws;
	/* Where the samples clip, as a share of the largest raw value. */
	double whiteLevel = 1.0;
	/* It is used only if it is asked for by name or by its skipping, never for its size or its rate. */
	bool onRequest = false;
	/* The frames were taken earlier. Each has codes of its own, whatever was asked for. */
	bool recorded = false;
	/*
	 * For a chip whose frames grow only with a slower clock, which takes a restart: this mode at each
	 * clock, the fastest first. They share its codes, and each has one frame length and a part of the shutter.
	 */
	std::vector<Mode> clockSteps{};

	/* The mode in which the chip runs for frames of that length. */
	const Mode &runningAs(FrameCode frame) const
	{
		const auto holds = [frame](const Mode &step) { return step.laws->frameRange().max >= frame; };
		const auto found = std::ranges::find_if(clockSteps, holds);
		return found == clockSteps.end() ? *this : *found;
	}
};

/* A mode as an application or the IPA names it. */
struct ModeRequest {
	/* Into Description::modes(). */
	size_t index = 0;
	/* The chip makes those that it can. */
	Flips flips;
	/* For chips with a free window: the part of the array to read. Empty is the mode's own. */
	Rect window;
	/* Asks for Mode::clockSteps, where the chip has any. Only the sequencer can run such a mode. */
	bool withClockSteps = false;
};

enum class ControlBus : uint8_t {
	I2c,
	Spi,
	Gpio,
};

struct PinInfo {
	std::string_view name;
	/* Whether a board must wire it; it may strap the others. */
	bool required = false;
	/* The level that it has before the driver first sets it. */
	bool initialLevel = false;
};

/* The option that says when a control shows, and its value. The key is empty if there is none. */
struct DelayOption {
	std::string_view key;
	unsigned int frames = 0;
};

struct Properties {
	/* As in board files, such as "imx322". */
	std::string_view name;
	/* Such as "Sony IMX322". */
	std::string_view title;
	Size pixelArray;
	Rect activeArea;
	Size pixelNanometres;
	Frequency masterClock;
	/* Non-zero if any window is possible whose edges are multiples of this. */
	unsigned int windowStep = 0;
	std::vector<PinInfo> pins;
	/* Whether the driver needs a DAC, given its options. */
	bool usesDac = false;
	/* What to check when frames come at an unexpected rate, as a sentence. */
	std::string_view rateHint;
	/* The registers that the bus reaches, and those with a name that no field has. */
	Range<uint16_t> addresses;
	std::span<const Field> namedRegisters;
	/* Non-zero if the fields make up one write-only word of this many bits. */
	unsigned int wordLength = 0;

	/* The options that a measurement can correct. The master clock, all times and all gains include the scales. */
	double clockScale = 1.0;
	double gainScale = 1.0;
	DelayOption shutterDelay;
	DelayOption gainDelay;
	Acceptance acceptance;
};

/* A sensor as one board file sets it up. */
class Description
{
public:
	virtual ~Description() = default;

	virtual const Properties &properties() const = 0;
	virtual ControlBus bus() const = 0;

	/* Unflipped. Of modes with one size, the preferred comes first; the first of all is the default. */
	virtual std::span<const Mode> modes() const = 0;
	virtual Result<Mode> mode(const ModeRequest &request) const = 0;
	/* What the largest mode shows of the pixel array. A tuning gives its places in this. */
	virtual Rect fullPicture() const;

	/* The description and the wiring must outlive the driver. */
	virtual std::unique_ptr<Driver> createDriver(const bus::Wiring &wiring) const = 0;

	/* The registers, or the parts of the serial word, that this bus reaches. */
	virtual std::span<const Field> fields() const { return {}; }
	/* Null if the chip has no addressed registers or the wiring lacks their bus. */
	virtual std::unique_ptr<RegisterPort> createPort([[maybe_unused]] const bus::Wiring &wiring) const
	{
		return nullptr;
	}

	/* Measures on a live chip what its datasheet leaves open, and names the option for each answer. */
	virtual Status checkAssumptions([[maybe_unused]] Instruments &instruments) const { return {}; }
};

std::span<const std::string_view> sensorNames();
bool isKnown(std::string_view name);

/*
 * Reads sensor, control.bus and options from a camera's entry in a board file.
 * Errors go to the node's document. The result is null if the sensor is unknown.
 */
std::unique_ptr<Description> describe(const yaml::Node &camera);
/* With its default options. Null if the sensor is unknown. */
std::unique_ptr<Description> describeDefault(std::string_view name);

} /* namespace parcam::sensor */
