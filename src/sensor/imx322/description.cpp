/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's options and modes */

#include "common/basic_description.h"

#include "acceptance.h"
#include "imx322.h"

namespace parcam::sensor::imx322 {

namespace {

/* After SAV: 16 optical black, 24 ignored and 8 margin pixels. */
constexpr unsigned int kPictureColumn = 48;
constexpr unsigned int kPictureRow = k1080p.pictureRow();

/* The most clocks from the fall of XHS to the end of SAV. */
constexpr unsigned int kLatestPayload = 200 + 4;

/* By XHSLNG. */
constexpr std::array<unsigned int, 4> kXhsClocks{ 6, 12, 22, 128 };

/* The active pixels are the 1080p picture and its margins. */
constexpr Rect kActiveArea{ kPictureColumn - 8, kPictureRow - 8, 1936, 1097 };

constexpr uint32_t kBlackLevel10Bit = 0x3c;
constexpr uint32_t kBlackLevel12Bit = 0xf0;

class Imx322 final : public BasicDescription
{
public:
	explicit Imx322(const yaml::Node &camera);

	std::unique_ptr<Driver> createDriver(const bus::Wiring &wiring) const override
	{
		return imx322::createDriver(*this, options_, wiring);
	}

	std::unique_ptr<RegisterPort> createPort(const bus::Wiring &wiring) const override
	{
		if (bus_ == ControlBus::I2c)
			return wiring.i2c ? createI2cPort(*wiring.i2c, options_.address) : nullptr;
		return wiring.spi ? createFourWirePort(*wiring.spi) : nullptr;
	}

	Status checkAssumptions(Instruments &instruments) const override
	{
		imx322::checkAssumptions(instruments, options_);
		return {};
	}

private:
	Mode adapt(const Mode &listed, const ModeRequest &request) const override;

	void readOptions(const yaml::Node &options);
	Raster readRaster(const ReadoutMode &readout, const yaml::Node &options) const;
	Mode readMode(const ReadoutMode &readout, const yaml::Node &options) const;
	void listFields();

	Options options_;
	/* From the fall of XVS to the first valid line. */
	unsigned int blankLines_ = 6;
	Cfa order_ = Cfa::RGGB;
	Cfa flippedOrder_ = Cfa::RGGB;
};

Imx322::Imx322(const yaml::Node &camera)
	: BasicDescription(camera)
{
	const yaml::Node options = camera["options"];
	readBus(camera, { ControlBus::I2c, ControlBus::Spi });
	readOptions(options);

	properties_.name = "imx322";
	properties_.title = "Sony IMX322";
	properties_.pixelArray = { 2000, 1121 };
	properties_.activeArea = kActiveArea;
	properties_.pixelNanometres = { 2800, 2800 };
	/* INCK's high and low levels last 10.3 ns at least. */
	properties_.masterClock = readClock(options, 6.0, 48.5, 37.125);
	properties_.rateHint = "Check options.clock_mhz against INCK, and options.sync against XMASTER.";
	properties_.addresses = { bus_ == ControlBus::I2c ? uint16_t{} : kFirstFourWireAddress, kLastAddress };
	properties_.acceptance = kAcceptance;

	/* Only a master on I2C can be told to stop at any time. The others are reset. */
	const bool needsReset = bus_ != ControlBus::I2c || !options_.master();
	properties_.pins = { { "dvdd" }, { "ovdd" }, { "avdd" }, { "xclr", needsReset }, { "xmaster" } };

	for (const ReadoutMode &readout : kReadouts)
		modes_.push_back(readMode(readout, options));
	finishModes(options);

	listFields();
}

void Imx322::readOptions(const yaml::Node &options)
{
	using Sync = Imx322Laws::Sync;
	Options &o = options_;

	o.sync = options["sync"].choice<Sync>({ { "master", Sync::Master },
						{ "slave", Sync::FixedSlave },
						{ "programmable_slave", Sync::ProgrammableSlave } },
					      o.sync);

	if (bus_ == ControlBus::I2c) {
		o.address = readI2cAddress(options, o.address);
		/* The longest write is 29 bytes: 2.6 ms at 100 kHz. */
		o.writeTime = readWriteTime(options, 4ms);
	} else {
		o.writeTime = readWriteTime(options, 70us);
		o.missedWindows = options["missed_windows"].integer<unsigned int>(0, 1'000'000, o.missedWindows);

		if (o.sync == Sync::ProgrammableSlave)
			options["sync"].fail("programmable_slave needs control.bus i2c, because a 4-wire write "
					     "comes too late to lengthen its frame; expected master or slave");
	}

	o.probe = options["probe"].boolean(o.probe);
	o.adjust720p30 = options["adjust_720p30_10"].boolean(o.adjust720p30);
	o.risingEdge = options["data_edge"].choice<bool>({ { "falling", false }, { "rising", true } }, false);
	o.rightJustified = options["justification"].choice<bool>({ { "left", false }, { "right", true } }, false);
	o.xhsWidth = options["xhs_clocks"].choice<uint32_t>({ { "6", 0 }, { "12", 1 }, { "22", 2 }, { "128", 3 } }, 0);
	o.xvsWidth = options["xvs_lines"].choice<uint32_t>({ { "1", 0 }, { "2", 1 }, { "4", 2 }, { "8", 3 } }, 0);
	/* Standby and the shutter break wait for the next XVS, so sub-frames stay short. */
	o.longestSubFrame = options["longest_sub_frame"].integer<unsigned int>(2, o.longestSubFrame, o.longestSubFrame);
	o.delays = readDelays(options);
	o.invalidFrames = options["invalid_frames"].integer<unsigned int>(1, 16, o.invalidFrames);

	blankLines_ = options["blank_lines"].integer<unsigned int>(0, 16, blankLines_);
	order_ = options["bayer_order"].choice<Cfa>(kBayerOrders, order_);
	flippedOrder_ = options["flipped_bayer_order"].choice<Cfa>(kBayerOrders, order_);
}

Raster Imx322::readRaster(const ReadoutMode &readout, const yaml::Node &options) const
{
	const Window &window = readout.window;
	const auto origin = [&](std::string_view key, unsigned int max, unsigned int fallback) {
		return options[key].integer<unsigned int>(0, max, fallback);
	};

	const unsigned int x = origin("picture_x", window.payload.width - window.picture.width, kPictureColumn);
	const unsigned int y = origin(window.is720p ? "picture_y_720p" : "picture_y",
				      window.payload.height - window.picture.height, window.pictureRow());

	/* Whatever the options say, no row that the picture's place shows to be lit counts as black. */
	const unsigned int ahead = window.blackRows + window.litRowsAhead;
	const unsigned int blackY =
		std::min(origin("black_y", kPictureRow - k1080p.blackRows, kBlackRow), std::max(y, ahead) - ahead);

	/* A receiver captures only while XHS and XVS are high. A long XVS hides valid lines. */
	const Size pulses{ kXhsClocks[options_.xhsWidth], 1U << options_.xvsWidth };
	const unsigned int hiddenRows = std::max(pulses.height, blankLines_) - blankLines_;
	const auto visible = [&](unsigned int row) { return std::max(row, hiddenRows) - hiddenRows; };

	Raster raster;
	raster.bitDepth = readout.bits;
	/* Left justified, ten bits are on DO11 to DO2. */
	raster.firstDataLine = options_.rightJustified ? 0 : 12 - readout.bits;
	raster.framing = Framing::SyncCodes;
	raster.picture = { x, visible(y), window.picture.width, window.picture.height };
	raster.opticalBlack = { x, visible(blackY), window.picture.width, window.blackRows };
	raster.payload = { x + window.picture.width, visible(y) + window.picture.height };

	const unsigned int clocks = readout.frSel ? readout.hmax : 2 * readout.hmax;
	raster.gate = { clocks - pulses.width, window.frameLines - pulses.height };
	raster.pulseLines = pulses.height;
	fitWindow(raster, { kLatestPayload - pulses.width + raster.payload.width,
			    blankLines_ + hiddenRows - pulses.height + raster.payload.height });
	return raster;
}

Mode Imx322::readMode(const ReadoutMode &readout, const yaml::Node &options) const
{
	const Window &window = readout.window;
	const Frequency inck = properties_.masterClock;
	const unsigned int lines = window.frameLines;

	const bool tenBits = readout.bits == 10;
	const uint32_t black = options[tenBits ? "black_level_10bit" : "black_level_12bit"].integer<uint32_t>(
		kBlackLevel10Bit, kI2cFields.blackLevel.maxValue(), tenBits ? kBlackLevel10Bit : kBlackLevel12Bit);

	Mode mode;
	mode.name = readout.name;
	mode.format = { window.picture, readout.bits, order_ };
	mode.raster = readRaster(readout, options);
	mode.crop = { kPictureColumn + (k1080p.picture.width - window.picture.width) / 2,
		      kPictureRow + (k1080p.picture.height - window.picture.height) / 2,
		      window.picture.width, window.picture.height };
	mode.lineDuration = readout.hmax * inck.period();
	mode.firstRowDelay =
		(std::max(blankLines_, mode.raster.pulseLines) + mode.raster.picture.y) * mode.lineDuration;
	mode.readoutDuration = (mode.raster.pulseLines + mode.raster.size.height) * mode.lineDuration;
	mode.pixelRate = { readout.frSel ? inck.hertz : 2 * inck.hertz };
	if (!options_.master())
		mode.externalSync = { readout.hmax, lines };
	mode.laws =
		makeLaws<Imx322Laws>(mode.lineDuration, lines, options_.longestSubFrame * lines, options_.sync, black);
	mode.raster.mostLines = static_cast<const Imx322Laws &>(*mode.laws).longestSubFrame() - mode.raster.pulseLines;

	return mode;
}

Mode Imx322::adapt(const Mode &listed, const ModeRequest &request) const
{
	Mode mode = listed;
	mode.flips.vertical = request.flips.vertical;
	mode.format.cfa = request.flips.vertical ? flippedOrder_ : order_;
	return mode;
}

void Imx322::listFields()
{
	const BusFields &own = bus_ == ControlBus::I2c ? kI2cFields : kFourWireFields;
	fields_ = { own.standby, own.verticalFlip, own.lineLength, own.frameLength, own.shutter, own.blackLevel };

	if (bus_ == ControlBus::I2c)
		fields_.insert(fields_.end(), { kRegHold, kAdRes1, kAdRes2 });

	fields_.insert(fields_.end(), kSharedFields.begin(), kSharedFields.end());
	for (const Constant &constant : kFixed)
		fields_.push_back(constant.field);
	for (const Constant &constant : kSignature)
		fields_.push_back(constant.field);
}

} /* namespace */

std::unique_ptr<Description> describe(const yaml::Node &camera)
{
	return std::make_unique<Imx322>(camera);
}

} /* namespace parcam::sensor::imx322 */
