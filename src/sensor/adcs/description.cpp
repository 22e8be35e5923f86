/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' options, modes and wire format */

#include "parcam/base/text.h"

#include "common/basic_description.h"

#include "adcs.h"

namespace parcam::sensor::adcs {

namespace {

struct Part {
	std::string_view name;
	std::string_view title;
	/* The visible pixels, in the array. */
	Rect area;
	/* Its data lines, and the most that its converter gives. */
	unsigned int bits;
	double maxClockMhz;
	bool hasTristate;
};

constexpr Part k1121{ "adcs1121", "Agilent ADCS-1121", { 24, 8, 352, 288 }, 8, 32.0, true };
constexpr Part k2121{ "adcs2121", "Agilent ADCS-2121", { 32, 4, 640, 480 }, 10, 25.0, false };

/* The index byte is the register's number above a read bit. It does not count up by itself. */
class Port final : public RegisterPort
{
public:
	Port(bus::I2c &i2c, bus::I2cAddress chip)
		: i2c_(i2c), chip_(chip)
	{
	}

	Status write(uint16_t address, std::span<const uint8_t> values) override
	{
		for (uint8_t value : values)
			PARCAM_TRY(i2c_.write(chip_, std::array{ index(address++, false), value }));
		return {};
	}

	Status read(uint16_t address, std::span<uint8_t> values) override
	{
		for (uint8_t &value : values)
			PARCAM_TRY(i2c_.read(chip_, std::array{ index(address++, true) }, { &value, 1 }));
		return {};
	}

private:
	static uint8_t index(uint16_t address, bool read) { return address << 1 | read; }

	bus::I2c &i2c_;
	bus::I2cAddress chip_;
};

class Adcs final : public BasicDescription
{
public:
	Adcs(const Part &part, const yaml::Node &camera);

	std::unique_ptr<Driver> createDriver(const bus::Wiring &wiring) const override
	{
		return adcs::createDriver(*this, options_, wiring);
	}

	std::unique_ptr<RegisterPort> createPort(const bus::Wiring &wiring) const override
	{
		return wiring.i2c ? std::make_unique<Port>(*wiring.i2c, options_.address) : nullptr;
	}

	Status checkAssumptions(Instruments &instruments) const override
	{
		adcs::checkAssumptions(instruments, options_);
		return {};
	}

private:
	Mode adapt(const Mode &listed, const ModeRequest &request) const override;

	void readInterfaces(const yaml::Node &camera);
	void readOptions(const yaml::Node &options);
	void readPresets(const yaml::Node &camera);
	void readTiming(const yaml::Node &options);
	Mode makeMode(const Rect &window, Size skip, unsigned int bits) const;

	const Part &part_;
	Options options_;
	/* The colour sisters keep their Bayer order, so these probably read two pixels and skip two. */
	unsigned int skipGroup_ = 2;
};

unsigned int readOrigin(const yaml::Node &node, unsigned int size, unsigned int fallback)
{
	const unsigned int max = (kLwCol.maxValue() + 1) * kWindowStep - size;
	const unsigned int value = node.integer<unsigned int>(0, max, fallback);
	if (value % kWindowStep == 0)
		return value;

	node.fail(fmt::format("{} is not allowed; expected a multiple of {}", value, kWindowStep));
	return fallback;
}

Adcs::Adcs(const Part &part, const yaml::Node &camera)
	: BasicDescription(camera), part_(part)
{
	const yaml::Node options = camera["options"];
	readInterfaces(camera);
	readOptions(options);
	readPresets(camera);
	readTiming(options);

	Rect area = part.area;
	area.x = readOrigin(options["picture_x"], area.width, area.x);
	area.y = readOrigin(options["picture_y"], area.height, area.y);

	properties_.name = part.name;
	properties_.title = part.title;
	/* The array's size is not published. The sample's window has four more pixels each way. */
	properties_.pixelArray = { area.x + area.width + 4, area.y + area.height + 4 };
	properties_.activeArea = area;
	properties_.pixelNanometres = { 7400, 7400 };
	properties_.masterClock = options_.timing.clock;
	properties_.windowStep = kWindowStep;
	properties_.rateHint = "Check options.clock_mhz against CLK; if it is right, adjust options.row_overhead.";
	properties_.addresses = { kIdent.address, kControl.address };
	properties_.namedRegisters = kNamedRegisters;
	properties_.pins = { { "nrst" }, { "imode1" } };
	if (part.hasTristate)
		properties_.pins.push_back({ "ntristate", false, true });

	for (const Size skip : { Size{ 1, 1 }, Size{ 2, 2 }, Size{ 1, 2 } }) {
		for (unsigned int bits = part.bits; bits >= 8; bits -= 2)
			modes_.push_back(makeMode(area, skip, bits));
	}
	finishModes(options);

	fields_.assign(kFields.begin(), kFields.end());
}

void Adcs::readInterfaces(const yaml::Node &camera)
{
	const yaml::Node bus = camera["control"]["bus"];
	if (lowercase(bus.text()) == "uart")
		bus.fail("uart is not supported, because the datasheet gives no framing for it and Agilent's "
			 "technical specification was not at hand; expected i2c, with IMODE1 low");
	readBus(camera, { ControlBus::I2c });

	const yaml::Node output = camera["options"]["output"];
	if (lowercase(output.text()) == "serial")
		output.fail("serial is not supported, because the datasheet gives no framing for it and Agilent's "
			    "technical specification was not at hand; expected parallel");
	output.choice<bool>({ { "parallel", true } }, true);
}

void Adcs::readOptions(const yaml::Node &options)
{
	Options &o = options_;

	o.address = readI2cAddress(options, o.address);
	o.readIdent = options["read_ident"].boolean(o.readIdent);

	const bool single = options["single_frame"].boolean(false);
	const bool live = options["live_writes"].boolean(false);
	if (single && live)
		options["live_writes"].fail("cannot be true with single_frame, which stops after every frame");

	if (live) {
		o.capture = CaptureMode::Live;
	} else if (single) {
		o.capture = CaptureMode::Single;
	}

	o.invalidFrames = options["invalid_frames"].integer<unsigned int>(0, Delays::kMost, o.invalidFrames);
	if (single && o.invalidFrames)
		options["invalid_frames"].fail("must be 0 with single_frame, in which every frame is the first");

	/* They describe the chip, so they may stay in a board file whose way of capture has no use for them. */
	if (const Delays delays = readDelays(options); live)
		o.delays = delays;
	else
		properties_.gainDelay = properties_.shutterDelay = {};

	/* At 100 kHz a register takes 0.3 ms. A live write has up to eight, and a stop one. */
	o.writeTime = readWriteTime(options, live ? 4ms : 2ms);

	skipGroup_ = options["subsampling"].choice<unsigned int>({ { "pairs", 2 }, { "single", 1 } }, skipGroup_);
}

void Adcs::readPresets(const yaml::Node &camera)
{
	const yaml::Node options = camera["options"];
	/* parcam's logic expects the datasheet's strobes, which the other settings may turn into levels. */
	const Pads usual = behindLogic_ ? kDatasheetPads : kStv06xxPads;

	options_.presets = presetsWith(options["pads"].choice<Pads>(
		{ { "stv06xx", kStv06xxPads }, { "zc3xx", kZc3xxPads }, { "datasheet", kDatasheetPads } }, usual));
	for (Preset &preset : options_.presets)
		preset.value = options["registers"][lowercase(preset.field.name)].integer<uint8_t>(
			0, preset.field.maxValue(), preset.value);
}

void Adcs::readTiming(const yaml::Node &options)
{
	RowTiming &t = options_.timing;
	const auto read = [&](std::string_view key, unsigned int &value, unsigned int min, unsigned int max) {
		value = options[key].integer<unsigned int>(min, max, value);
	};

	t.clock = readClock(options, 1.0, part_.maxClockMhz, 25.0);
	read("psmp", t.psmp, 4, kPsmp.maxValue());
	read("astrt", t.astrt, 0, kAstrt.maxValue());
	read("hblank", t.hblank, 0, kHBlank.maxValue());
	read("vblank", t.vblank, 0, kVBlank.maxValue());
	read("row_overhead", t.rowOverhead, 0, 10'000);
	t.subRowExposure = options["sub_row_exposure"].boolean(t.subRowExposure);
	read("sub_row_overhead", t.subRowOverhead, 0, 10'000);
}

Mode Adcs::makeMode(const Rect &window, Size skip, unsigned int bits) const
{
	const RowTiming &timing = options_.timing;
	const Size size{ window.width / skip.width, window.height / skip.height };

	Mode mode;
	mode.name = fmt::format("{}x{}-{}", size.width, size.height, bits);
	mode.format = { size, bits, Cfa::Mono };
	mode.raster.size = mode.raster.gate = size;
	mode.raster.bitDepth = bits;
	/* Fewer bits are on the top data lines. */
	mode.raster.firstDataLine = part_.bits - bits;
	mode.raster.payload = size;
	mode.raster.picture = { 0, 0, size.width, size.height };
	mode.crop = window;
	mode.skip = skip.width;
	mode.rowSkip = skip.height / skip.width;
	/* A frame rate must not cost half of the rows unasked, and a raw stream of this size is a window. */
	mode.onRequest = mode.rowSkip > 1;
	mode.skipGroup = skipGroup_;
	mode.lineDuration = timing.rowTime(size.width) * timing.clock.period();
	mode.readoutDuration = size.height * mode.lineDuration;
	mode.pixelRate = { 2 * timing.clock.hertz / timing.columnTime() };

	const Rect &area = properties_.activeArea;
	const WindowShift least{ static_cast<int>(area.x - window.x), static_cast<int>(area.y - window.y) };
	const WindowShift most{ least.x + static_cast<int>(area.width - window.width),
				least.y + static_cast<int>(area.height - window.height) };
	/* A window that reaches outside the visible area may stay there. */
	const WindowTravel travel{ { std::min(least.x, 0), std::min(least.y, 0) },
				   { std::max(most.x, 0), std::max(most.y, 0) },
				   kWindowStep };
	mode.laws = makeLaws<AdcsLaws>(timing, size, travel);

	return mode;
}

Mode Adcs::adapt(const Mode &listed, const ModeRequest &request) const
{
	const Size skip{ listed.skip, listed.skip * listed.rowSkip };
	return request.window.empty() ? listed : makeMode(request.window, skip, listed.format.bitDepth);
}

} /* namespace */

std::unique_ptr<Description> describe1121(const yaml::Node &camera)
{
	return std::make_unique<Adcs>(k1121, camera);
}

std::unique_ptr<Description> describe2121(const yaml::Node &camera)
{
	return std::make_unique<Adcs>(k2121, camera);
}

} /* namespace parcam::sensor::adcs */
