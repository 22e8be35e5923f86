/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames that were taken earlier, described as a sensor with one mode and nothing to set */

#include "parcam/sensor/recording.h"

#include <algorithm>
#include <bit>

#include "parcam/sensor/driver.h"

namespace parcam::sensor {

namespace {

/* A code holds its value as a float. The bits of a positive float grow with it, as codes must. */
uint32_t encode(double value)
{
	return std::bit_cast<uint32_t>(static_cast<float>(std::max(value, 0.0)));
}

template<typename Tag>
double decode(Code<Tag> code)
{
	return std::bit_cast<float>(code.value);
}

class RecordedLaws final : public Laws
{
public:
	explicit RecordedLaws(const Settings &first)
		: first_(first)
	{
	}

	Range<ShutterCode> shutterRange() const override { return { first_.shutter, first_.shutter }; }
	Duration exposure(ShutterCode code) const override { return decode(code) * 1s; }
	ShutterCode shutterCode(Duration, Rounding) const override { return first_.shutter; }

	Range<GainCode> gainRange() const override { return { first_.gain, first_.gain }; }
	double gain(GainCode code) const override { return decode(code); }
	GainCode gainCode(double, Rounding) const override { return first_.gain; }

	Range<FrameCode> frameRange() const override { return { first_.frame, first_.frame }; }
	Duration frameDuration(FrameCode code) const override { return decode(code) * 1s; }
	FrameCode frameCode(Duration, Rounding) const override { return first_.frame; }
	ShutterCode longestShutter(FrameCode) const override { return first_.shutter; }
	FrameCode shortestFrame(ShutterCode) const override { return first_.frame; }

	Range<OffsetCode> offsetRange() const override { return { first_.offset, first_.offset }; }
	double blackLevel(OffsetCode code) const override { return decode(code); }

	Settings constrain(Settings) const override { return first_; }

private:
	const Settings first_;
};

class RecordingDescription final : public Description
{
public:
	explicit RecordingDescription(const Recording &recording)
	{
		const Size size = recording.format.size;

		mode_.name = "clip";
		mode_.format = recording.format;
		mode_.crop = { 0, 0, size.width, size.height };
		mode_.laws = std::make_shared<RecordedLaws>(recording.first.codes());
		mode_.whiteLevel = std::min(recording.whiteLevel / recording.format.maxValue(), 1.0);
		mode_.recorded = true;

		properties_.name = "replay";
		properties_.title = "Recorded frames";
		properties_.pixelArray = size;
		properties_.activeArea = fullPicture_ = mode_.crop;

		if (const std::unique_ptr<Description> sensor = describeDefault(recording.model))
			placeIn(*sensor);
	}

	const Properties &properties() const override { return properties_; }
	ControlBus bus() const override { return ControlBus::Gpio; }
	std::span<const Mode> modes() const override { return { &mode_, 1 }; }
	Result<Mode> mode(const ModeRequest &) const override { return mode_; }
	Rect fullPicture() const override { return fullPicture_; }
	std::unique_ptr<Driver> createDriver(const bus::Wiring &) const override { return nullptr; }

private:
	/* A tuning gives shading and defects in the sensor's full picture, of which a smaller mode shows a part. */
	void placeIn(const Description &sensor)
	{
		properties_.name = sensor.properties().name;
		properties_.pixelNanometres = sensor.properties().pixelNanometres;

		const auto size = [](const Mode &mode) { return mode.format.size; };
		const auto taken = std::ranges::find(sensor.modes(), mode_.format.size, size);
		if (taken == sensor.modes().end())
			return;

		mode_.crop = taken->crop;
		mode_.skip = taken->skip;
		mode_.rowSkip = taken->rowSkip;
		mode_.lineDuration = taken->lineDuration;
		properties_.pixelArray = sensor.properties().pixelArray;
		properties_.activeArea = sensor.properties().activeArea;
		fullPicture_ = sensor.fullPicture();
	}

	Properties properties_;
	Mode mode_;
	Rect fullPicture_;
};

} /* namespace */

Settings RecordedValues::codes() const
{
	return { { encode(toSeconds(exposure)) },
		 { encode(gain) },
		 { encode(toSeconds(frameDuration)) },
		 { encode(blackLevel) } };
}

std::string Recording::entry() const
{
	return fmt::format("recording: {{ model: '{}', size: '{}x{}', bits: {}, cfa: {}, exposure: {}, gain: {}, "
			   "frame: {}, black: {}, white: {} }}",
			   isKnown(model) ? model : "", format.size.width, format.size.height, format.bitDepth,
			   static_cast<int>(format.cfa), toSeconds(first.exposure), first.gain,
			   toSeconds(first.frameDuration), first.blackLevel, whiteLevel);
}

std::unique_ptr<Description> describe(const Recording &recording)
{
	return std::make_unique<RecordingDescription>(recording);
}

std::unique_ptr<Description> fromEntry(const yaml::Node &entry)
{
	const yaml::Node node = entry["recording"];
	if (!node)
		return describe(entry);

	const auto number = [&](std::string_view key) { return node[key].number(-1e9, 1e9, 0.0); };
	return describe(Recording{
		.model = node["model"].text(),
		.format = { node["size"].size({}), node["bits"].integer<unsigned int>(8, 16, 8),
			    static_cast<Cfa>(node["cfa"].integer<int>(0, static_cast<int>(Cfa::Mono), 0)) },
		.first = { number("exposure") * 1s, number("gain"), number("frame") * 1s, number("black") },
		.whiteLevel = number("white"),
	});
}

} /* namespace parcam::sensor */
