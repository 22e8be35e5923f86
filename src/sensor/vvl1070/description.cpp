/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's options and modes */

#include "common/basic_description.h"

#include "vvl1070.h"

namespace parcam::sensor::vvl1070 {

namespace {

/* Table 7, for CLKI and for the divided clock. */
constexpr Range<double> kClockMhz{ 0.26, 48.63 };
constexpr Range<Frequency> kInternalClock{ megahertz(0.13), megahertz(6.07) };

class Vvl1070 final : public BasicDescription
{
public:
	explicit Vvl1070(const yaml::Node &camera);

	std::unique_ptr<Driver> createDriver(const bus::Wiring &wiring) const override
	{
		return vvl1070::createDriver(*this, options_, wiring);
	}

	Status checkAssumptions(Instruments &instruments) const override
	{
		vvl1070::checkAssumptions(instruments, options_);
		return {};
	}

private:
	Mode adapt(const Mode &listed, const ModeRequest &request) const override;

	void readOptions(const yaml::Node &options);
	void readGain(const yaml::Node &options);
	Mode makeMode(const Format &format, const Divisor &divisor) const;

	Options options_;
};

Vvl1070::Vvl1070(const yaml::Node &camera)
	: BasicDescription(camera)
{
	const yaml::Node options = camera["options"];
	readBus(camera, { ControlBus::Gpio });
	readOptions(options);
	readGain(options);

	properties_.name = "vvl1070";
	properties_.title = "VLSI Vision VVL1070";
	properties_.pixelArray = { kArraySide, kArraySide };
	properties_.activeArea = { 0, 0, kArraySide, kArraySide };
	/* The datasheet gives no pitch, so the size is empty unless the board file has it. */
	const unsigned int pitch = options["pixel_nm"].integer<unsigned int>(1, 100'000, 0);
	properties_.pixelNanometres = { pitch, pitch };
	properties_.masterClock = readClock(options, kClockMhz.min, kClockMhz.max, 12.0);
	properties_.usesDac = options_.control.gain == GainMethod::Usr;
	properties_.rateHint = "If it is off by a factor of two, SEL1 and SEL2 are the other way round: "
			       "change options.sel_pins. Otherwise check options.clock_mhz against CLKI.";

	const bool pulsed = !options_.control.automatic;
	properties_.pins = {
		{ "rst", true },
		{ "eclk", pulsed },
		{ "eup", pulsed },
		{ "oe", false, true },
		{ "synci", options_.inStep, true },
		{ "mode1" },
		{ "mode2" },
		{ "mode3" },
		{ "fmt1" },
		{ "fmt2" },
		{ "sel1" },
		{ "sel2" },
	};

	for (const Format &format : kFormats) {
		for (const Divisor &divisor : kDivisors) {
			const Frequency internal{ properties_.masterClock.hertz / divisor.value };
			if (internal >= kInternalClock.min && internal <= kInternalClock.max)
				modes_.push_back(makeMode(format, divisor));
		}
	}

	if (modes_.empty()) {
		options["clock_scale"].fail(fmt::format("makes CLKI {:g} MHz; expected from {} to {} MHz",
							properties_.masterClock.hertz / 1e6, kClockMhz.min,
							kClockMhz.max));
		/* Even a description that is refused has a mode. */
		modes_.push_back(makeMode(kFormats[0], kDivisors[0]));
	}
	finishModes(options);
}

void Vvl1070::readOptions(const yaml::Node &options)
{
	Options &o = options_;

	o.output = options["output"].choice<Output>(
		{ { "parallel", Output::Parallel }, { "serial", Output::Serial }, { "analogue", Output::Analogue } },
		o.output);
	o.control.automatic = options["auto_exposure"].boolean(o.control.automatic);
	o.control.blackLevel = options["black_level"].integer<uint32_t>(0, 254, o.control.blackLevel);
	o.selFromTable = options["sel_pins"].choice<bool>({ { "text", false }, { "table", true } }, o.selFromTable);

	o.headerOrder = options["header_order"].choice<std::optional<HeaderOrder>>(
		{ { "auto", std::nullopt },
		  { "fi_rst", HeaderOrder{ false, false } },
		  { "rst_fi", HeaderOrder{ true, false } },
		  { "fi_rst_reversed", HeaderOrder{ false, true } },
		  { "rst_fi_reversed", HeaderOrder{ true, true } } },
		std::nullopt);
	o.delays.shutter = options["header_delay"].integer<unsigned int>(0, Delays::kMost, o.delays.shutter);
	properties_.shutterDelay = { "header_delay", o.delays.shutter };

	o.control.header = options["header"].boolean(o.control.header);
	if (!o.control.header && o.output != Output::Analogue)
		options["header"].fail("false needs analogue output, because digital output always has the header");
	if (!o.control.header && o.control.automatic)
		options["header"].fail("false cannot go with auto_exposure, because only the header tells the exposure "
				       "that the chip has chosen");
	o.externalSync = options["external_sync"].boolean(o.externalSync);
	o.inStep = options["in_step"].boolean(o.inStep);

	/* The longest burst is some 400 pulses, and twice that without a header. */
	o.writeTime = readWriteTime(options, o.control.header ? 5ms : 10ms);
}

void Vvl1070::readGain(const yaml::Node &options)
{
	using enum GainMethod;
	Control &control = options_.control;
	const bool analogue = options_.output == Output::Analogue;

	const yaml::Node method = options["gain"];
	control.gain = method.choice<GainMethod>({ { "none", None }, { "pulses", Pulses }, { "usr", Usr } },
						 analogue ? Pulses : None);
	if (control.gain == Pulses && !analogue)
		method.fail("pulses needs analogue output, because the converter uses the gain stage; "
			    "expected usr or none");
	if (control.gain == Usr && analogue)
		method.fail("usr needs parallel or serial output; expected pulses or none");
	if (control.gain == Usr && control.automatic)
		method.fail("usr would work against auto_exposure; expected none");

	const unsigned int delay = options["gain_delay"].integer<unsigned int>(0, Delays::kMost, options_.delays.gain);
	if (control.gain != None) {
		options_.delays.gain = delay;
		properties_.gainDelay = { "gain_delay", delay };
	}

	/* Table 6. Below 1 V, "conversion accuracy is not guaranteed". */
	control.usr.max.volts = options["usr_max_volts"].number(1.0, 3.0, control.usr.max.volts);
	control.usr.min.volts = options["usr_min_volts"].number(0.25, control.usr.max.volts, control.usr.min.volts);
}

Mode Vvl1070::makeMode(const Format &format, const Divisor &divisor) const
{
	const auto [width, height] = format.size;
	const unsigned int samplesPerByte = options_.output == Output::Serial ? 8 : 1;
	const Duration pixel = kClocksPerPixel * divisor.value * properties_.masterClock.period();

	Mode mode;
	mode.name = modeName(format, divisor);
	mode.format = { format.size, 8, Cfa::Mono };
	mode.crop = { (kArraySide - width) / 2, (kArraySide - height) / 2, width, height };

	/* The header, the picture, then one black line. */
	Raster &raster = mode.raster;
	raster.framing = options_.output == Output::Serial ? Framing::SerialStream : Framing::Stream;
	raster.headerBytes = kHeaderBytes;
	raster.payload = { width, height + 1 };
	raster.picture = { 0, 0, width, height };
	raster.opticalBlack = { 0, height, width, 1 };

	const unsigned int samples = (kHeaderBytes + width * (height + 1)) * samplesPerByte;
	raster.size = { width, (samples + width - 1) / width };

	mode.lineDuration = kLinePixels * pixel;
	mode.firstRowDelay = (kFirstVisibleLine + mode.crop.y) * mode.lineDuration;
	mode.readoutDuration = (kBlackLine + 1) * mode.lineDuration;
	mode.pixelRate = { samplesPerByte / toSeconds(pixel) };
	mode.laws = makeLaws<Vvl1070Laws>(pixel, options_.control);

	return mode;
}

/* The clock steps are the listed modes of the same format, as long as each doubles the divisor before it. */
Mode Vvl1070::adapt(const Mode &listed, const ModeRequest &request) const
{
	/* Only a header shows a count across a restart, and the gain count needs the very longest exposure. */
	const Control &control = options_.control;
	if (!request.withClockSteps || control.automatic || !control.header || control.gain == GainMethod::Pulses)
		return listed;

	const Duration pixel = listed.lineDuration / kLinePixels;
	std::vector<Mode> steps;
	for (const Mode &other : modes_) {
		const auto doublings = static_cast<unsigned int>(steps.size());
		if (other.crop == listed.crop &&
		    std::abs(other.lineDuration / listed.lineDuration - (1 << doublings)) < 0.01)
			steps.emplace_back(other).laws =
				makeLaws<Vvl1070Laws>(pixel, control, Range<unsigned int>{ doublings, doublings });
	}

	Mode mode = listed;
	mode.laws = makeLaws<Vvl1070Laws>(pixel, control,
					  Range<unsigned int>{ 0, static_cast<unsigned int>(steps.size()) - 1 });
	mode.clockSteps = std::move(steps);
	return mode;
}

} /* namespace */

std::string modeName(const Format &format, const Divisor &divisor)
{
	return fmt::format("{}x{}-div{}", format.size.width, format.size.height, divisor.value);
}

std::unique_ptr<Description> describe(const yaml::Node &camera)
{
	return std::make_unique<Vvl1070>(camera);
}

} /* namespace parcam::sensor::vvl1070 */
