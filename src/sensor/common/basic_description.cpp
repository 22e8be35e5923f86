/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all descriptions hold, and the board file's keys that they share */

#include "basic_description.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace parcam::sensor {

namespace {

/* The least height of a window that reaches the picture's last row, past any blank lines. */
unsigned int linesToPictureEnd(const Mode &mode)
{
	const unsigned int firstRow = std::lround(mode.firstRowDelay / mode.lineDuration);
	return firstRow - mode.raster.pulseLines + mode.raster.picture.height;
}

void readCaptureWindow(const yaml::Node &node, Mode &mode)
{
	/* The source subdevice's limit. */
	constexpr unsigned int kLargestSide = 8192;

	if (!node)
		return;

	Raster &raster = mode.raster;
	Size window = node.size(raster.size);

	/* The lines ahead of the picture are assumed or measured, and may be more than when the window was chosen. */
	if (raster.framing == Framing::SyncCodes && window.height >= raster.picture.height + raster.opticalBlack.height)
		window.height = std::max(window.height, linesToPictureEnd(mode));

	const Size least = raster.wraps() ? raster.size
					  : Size{ raster.firstSample + raster.payload.width * raster.samplesPerPixel,
						  raster.payload.height };

	if (window.width < least.width || window.height < least.height ||
	    std::max(window.width, window.height) > kLargestSide) {
		node.fail(fmt::format("expected from {0}x{1}, which holds the picture and its black, to {2}x{2}",
				      least.width, least.height, kLargestSide));
	} else if (raster.wraps() && window.width != least.width) {
		node.fail(fmt::format("this sensor's stream is cut into lines of {0}; expected {0}x{1}", least.width,
				      window.height));
	} else {
		if (!raster.wraps()) {
			mode.readoutDuration += (1.0 * window.height - raster.size.height) * mode.lineDuration;
			/* The board's sync signals may let more through than the sensor's own. */
			raster.gate = { std::max(raster.gate.width, window.width),
					std::max(raster.gate.height, window.height) };
		}
		raster.size = window;
	}
}

} /* namespace */

Size widestWindow(const Raster &raster)
{
	/* Most receivers take these multiples. */
	return { raster.gate.width / 8 * 8, raster.gate.height / 2 * 2 };
}

void fitWindow(Raster &raster, Size needed)
{
	constexpr unsigned int kMargin = 8;
	const Size room = widestWindow(raster);

	const auto fit = [](unsigned int least, unsigned int roomy, unsigned int most) {
		return std::min(std::max(least, std::min(least + kMargin, roomy)), most);
	};
	raster.size = { fit(needed.width, room.width, raster.gate.width),
			fit(needed.height, room.height, raster.gate.height) };
}

BasicDescription::BasicDescription(const yaml::Node &camera)
	: behindLogic_(camera["capture"]["logic"].given())
{
	properties_.clockScale = camera["options"]["clock_scale"].number(0.1, 10.0, 1.0);
	properties_.gainScale = camera["options"]["gain_scale"].number(0.25, 2.0, 1.0);
}

Result<Mode> BasicDescription::mode(const ModeRequest &request) const
{
	if (request.index >= modes_.size())
		return error(EINVAL, "{} has no mode {}; expected 0 to {}", properties_.name,
			     request.index, modes_.size() - 1);
	if (!request.window.empty())
		PARCAM_TRY(checkWindow(request.window));

	return adapt(modes_[request.index], request);
}

Status BasicDescription::checkWindow(const Rect &window) const
{
	const unsigned int step = properties_.windowStep;
	if (!step)
		return error(EINVAL, "{} has no free window; choose one of its modes", properties_.name);

	const auto fits = [step](uint64_t first, uint64_t size, uint64_t areaFirst, uint64_t areaSize) {
		return first % step == 0 && size % step == 0 && first >= areaFirst &&
		       first + size <= areaFirst + areaSize;
	};

	const Rect &area = properties_.activeArea;
	if (fits(window.x, window.width, area.x, area.width) &&
	    fits(window.y, window.height, area.y, area.height))
		return {};

	return error(EINVAL, "{} cannot read {}x{} at ({}, {}); expected multiples of {} within {}x{} at ({}, {})",
		     properties_.name, window.width, window.height, window.x, window.y, step,
		     area.width, area.height, area.x, area.y);
}

void BasicDescription::readBus(const yaml::Node &camera, std::initializer_list<ControlBus> buses)
{
	constexpr std::array<std::string_view, 3> kNames{ "i2c", "spi", "gpio" };

	std::vector<yaml::Node::Choice<ControlBus>> choices;
	for (ControlBus choice : buses)
		choices.emplace_back(kNames[static_cast<size_t>(choice)], choice);

	bus_ = camera["control"]["bus"].choice<ControlBus>(choices, *buses.begin());
}

void BasicDescription::finishModes(const yaml::Node &options)
{
	for (Mode &mode : modes_)
		readCaptureWindow(options["capture_window"][mode.name], mode);
	restrictModes(options);
}

void BasicDescription::restrictModes(const yaml::Node &options)
{
	const yaml::Node list = options["modes"];
	if (!list)
		return;

	std::vector<std::string_view> names;
	for (const Mode &listed : modes_)
		names.push_back(listed.name);

	std::vector<size_t> chosen;
	for (const yaml::Node &item : list.isList() ? list.items() : std::vector{ list })
		chosen.push_back(item.required("a mode's name").index(names, 0));

	if (chosen.empty()) {
		list.fail("is empty; name at least one mode, or remove the key");
		return;
	}

	std::vector<Mode> kept;
	for (size_t i = 0; i < modes_.size(); i++) {
		if (std::ranges::count(chosen, i))
			kept.push_back(modes_[i]);
	}
	modes_ = std::move(kept);
}

Frequency BasicDescription::readClock(const yaml::Node &options, double minMhz, double maxMhz, double fallbackMhz) const
{
	return megahertz(properties_.clockScale * options["clock_mhz"].number(minMhz, maxMhz, fallbackMhz));
}

bus::I2cAddress readI2cAddress(const yaml::Node &options, bus::I2cAddress fallback)
{
	/* The I2C specification reserves eight addresses at either end. */
	constexpr uint8_t kFirst = 0x08;
	constexpr uint8_t kLast = 0x77;

	return { options["i2c_address"].integer<uint8_t>(kFirst, kLast, fallback.value) };
}

Duration readWriteTime(const yaml::Node &options, Duration fallback)
{
	return 1us * options["write_time_us"].number(1.0, 100'000.0, toMicroseconds(fallback));
}

Delays BasicDescription::readDelays(const yaml::Node &options)
{
	Delays delays;
	delays.gain = options["gain_delay"].integer<unsigned int>(0, Delays::kMost, delays.gain);
	delays.shutter = options["shutter_delay"].integer<unsigned int>(0, Delays::kMost, delays.shutter);

	properties_.gainDelay = { "gain_delay", delays.gain };
	properties_.shutterDelay = { "shutter_delay", delays.shutter };
	return delays;
}

} /* namespace parcam::sensor */
