/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Sharp parts' options and modes */

#include <algorithm>

#include "common/basic_description.h"

#include "lz0p.h"

namespace parcam::sensor::lz0p {

namespace {

/* Light leaks into the optical black next to the image. */
constexpr unsigned int kBlackMargin = 2;
constexpr unsigned int kLeastBlackColumns = 4;

/* What most receivers round a window up to. */
constexpr Size kUsualStep{ 8, 2 };

constexpr unsigned int kMaxCount = 8191;

class Lz0p final : public BasicDescription
{
public:
	Lz0p(const Part &part, const yaml::Node &camera);

	std::unique_ptr<Driver> createDriver(const bus::Wiring &wiring) const override
	{
		return lz0p::createDriver(*this, part_, options_, wiring);
	}

	Status checkAssumptions(Instruments &instruments) const override
	{
		lz0p::checkAssumptions(instruments, part_, options_);
		return {};
	}

private:
	Mode adapt(const Mode &listed, const ModeRequest &request) const override;

	void readOptions(const yaml::Node &options);
	void readGeometry(const yaml::Node &options);
	Raster readRaster(const Drive &drive, const yaml::Node &timing, Size periods) const;
	Mode readMode(const Drive &drive, const yaml::Node &timing) const;

	/* Monitoring reads rows 0, 1, 4, 5 and so on. */
	unsigned int imageRows(unsigned int rowSkip) const
	{
		return rowSkip == 1 ? imageRows_ : (imageRows_ + 2) / 4 * 2;
	}

	const Part &part_;
	Options options_;
	Levels levels_;
	Cfa order_ = Cfa::GRBG;
	/* The mirrors that leave the Bayer order as it is. */
	Flips keepsOrder_{};
	unsigned int imageRows_ = part_.image.height;
	unsigned int clocksPerPixel_ = 1;
};

Lz0p::Lz0p(const Part &part, const yaml::Node &camera)
	: BasicDescription(camera), part_(part)
{
	const yaml::Node options = camera["options"];
	readBus(camera, { ControlBus::Spi, ControlBus::Gpio });
	readOptions(options);
	readGeometry(options);

	/* Each of several modes has its timing in a mapping of its own. */
	for (const Drive &drive : part.drives) {
		const yaml::Node timing = part.drives.size() > 1 ? options[drive.name] : options;
		modes_.push_back(readMode(drive, timing));
		options_.delayClocks.emplace(drive.name, timing["delay_clocks"].integer<unsigned int>(0, kMaxCount, 0));
	}
	finishModes(options);

	properties_.name = part.name;
	properties_.title = part.title;
	properties_.pixelArray = { part.frontBlack.width + part.image.width + part.rearBlack.width,
				   part.frontBlack.height + imageRows_ + part.rearBlack.height };
	properties_.activeArea = { part.frontBlack.width, part.frontBlack.height, part.image.width,
				   imageRows_ };
	properties_.pixelNanometres = { 5600, 5600 };
	properties_.masterClock = { modes_[0].pixelRate.hertz * part.clockDivisor };
	properties_.rateHint = "Check the options clock_mhz, line_clocks and frame_lines against CKI, HD and VD.";
	properties_.acceptance = part.acceptance;
	properties_.acceptance.fullScale *= levels_.fullScale.volts;

	if (bus_ == ControlBus::Gpio)
		properties_.pins = { { "sdi", true }, { "sclk", true } };
	properties_.pins.push_back(part.hasLoad ? PinInfo{ "load", true } : PinInfo{ "stby", false, true });

	const WordLayout &word = part.word;
	properties_.wordLength = word.length;
	for (const Field &field : { word.agc, word.fixedGain, word.offset, word.shutter, word.mirrorH,
				    word.mirrorV, word.monitoring, word.adPhase, word.powerSave, word.usb }) {
		if (field.width)
			fields_.push_back(field);
	}
}

void Lz0p::readOptions(const yaml::Node &options)
{
	using enum PowerSave;
	Options &o = options_;

	if (part_.hasLoad) {
		o.adPhase =
			options["ad_phase"].choice<uint32_t>({ { "-30", 0 }, { "-15", 1 }, { "0", 2 }, { "15", 3 } },
							     2);
		o.powerSave = options["power_save"].choice<PowerSave>(
			{ { "ad_agc", AdAndAgcOff }, { "ad", AdOff }, { "none", None } }, o.powerSave);
	} else {
		o.powerSave = options["power_save"].choice<PowerSave>({ { "ad_agc", AdAndAgcOff }, { "none", None } },
								      o.powerSave);
	}

	o.longestFrameLines = options["longest_frame_lines"].integer<unsigned int>(0, kMaxCount, o.longestFrameLines);
	o.delays = readDelays(options);
	o.writeTime = readWriteTime(options, 2ms);

	if (const yaml::Node fixed = options["fixed_gain_db"])
		levels_.fixedGain = fixed.integer<uint32_t>(kLeastFixedGainDb, kMostFixedGainDb, kLeastFixedGainDb) -
				    kLeastFixedGainDb;
	levels_.zero.volts = options["zero_offset_volts"].number(0.5, 1.5, levels_.zero.volts);
	levels_.fullScale.volts = options["full_scale_volts"].number(0.5, 2.0, levels_.fullScale.volts);
	levels_.defaultOffset.value =
		options["offset"].integer<uint32_t>(0, part_.word.offset.maxValue(), levels_.usualOffset().value);
}

void Lz0p::readGeometry(const yaml::Node &options)
{
	if (part_.leastImageRows < imageRows_)
		imageRows_ = options["image_rows"].integer<unsigned int>(part_.leastImageRows, imageRows_, imageRows_);
	if (!part_.hasLoad)
		clocksPerPixel_ = options["clocks_per_pixel"].integer<unsigned int>(1, 2, clocksPerPixel_);

	order_ = options["bayer_order"].choice<Cfa>(kBayerOrders, order_);
	const bool both = options["mirror_keeps_bayer_order"].boolean(false);
	keepsOrder_ = { options["hflip_keeps_bayer_order"].boolean(both),
			options["vflip_keeps_bayer_order"].boolean(both) };
}

/* The periods are those of HD, in clocks, and of VD, in lines. */
Raster Lz0p::readRaster(const Drive &drive, const yaml::Node &timing, Size periods) const
{
	const auto read = [&](std::string_view key, unsigned int max, unsigned int fallback) {
		return timing[key].integer<unsigned int>(0, max, fallback);
	};
	const auto [clocks, lines] = periods;
	const unsigned int rowSkip = drive.monitoring ? 2 : 1;

	/* From here on, all counts from the receiver's HD and VD, which the board may delay. */
	unsigned int firstClock = read("first_clock", kMaxCount, part_.firstClock);
	unsigned int firstLine = read("first_line", kMaxCount, drive.firstLine);
	const unsigned int delayLines = read("delay_lines", firstLine, 0);
	firstClock -= read("delay_clocks", firstClock, 0);
	firstLine -= delayLines;

	/* A receiver captures only while HD and VD are low. */
	const unsigned int imageClock = firstClock + part_.frontBlack.width * clocksPerPixel_;
	const unsigned int imageLine = firstLine + part_.frontBlack.height;
	const unsigned int hiddenClocks = read("hidden_clocks", imageClock, std::min(part_.hdClocks + 1, imageClock));
	const unsigned int hiddenLines = read("hidden_lines", imageLine, 1);

	const unsigned int imageX = (imageClock - hiddenClocks) / clocksPerPixel_;
	const unsigned int imageY = imageLine - hiddenLines;
	const unsigned int blackX = imageX + part_.image.width + kBlackMargin;

	Raster raster;
	raster.samplesPerPixel = clocksPerPixel_;
	raster.firstSample = (imageClock - hiddenClocks) % clocksPerPixel_;
	raster.pulseLines = delayLines + hiddenLines;
	raster.picture = { imageX + part_.picture.x, imageY + part_.picture.y / rowSkip,
			   part_.picture.width, part_.picture.height / rowSkip };

	/* Only the picture, flipped or not, and a little black need come before the next pulses. */
	const unsigned int margin = part_.picture.y / rowSkip;
	const Size least{ blackX + kLeastBlackColumns,
			  imageY + std::max(margin + raster.picture.height, imageRows(rowSkip) - margin) };
	const Size needed{ hiddenClocks + raster.firstSample + least.width * clocksPerPixel_,
			   hiddenLines + least.height };

	if (clocks < needed.width)
		timing["line_clocks"].fail(fmt::format("{} is too few for the pixels from first_clock on; expected "
						       "{} or more, or delay_clocks if the board delays HD",
						       clocks, needed.width));
	if (lines < needed.height)
		timing["frame_lines"].fail(fmt::format("{} is too few for the rows from first_line on; expected "
						       "{} or more, or delay_lines if the board delays VD",
						       lines, needed.height));
	raster.gate = { std::max(clocks, needed.width) - hiddenClocks, std::max(lines, needed.height) - hiddenLines };

	/* The rest of the rear black and of the image rows is taken as far as there is room. */
	const unsigned int samples = raster.gate.width / kUsualStep.width * kUsualStep.width;
	const Size room{ (samples - raster.firstSample) / clocksPerPixel_,
			 raster.gate.height / kUsualStep.height * kUsualStep.height };
	const unsigned int blackEnd =
		std::clamp(room.width, least.width, blackX + part_.rearBlack.width - 2 * kBlackMargin);

	raster.opticalBlack = { blackX, raster.picture.y, (blackEnd - blackX) / 2 * 2, raster.picture.height };
	raster.payload = { blackX + raster.opticalBlack.width,
			   std::clamp(room.height, least.height, imageY + imageRows(rowSkip)) };
	fitWindow(raster, { raster.firstSample + raster.payload.width * clocksPerPixel_, raster.payload.height });
	return raster;
}

Mode Lz0p::readMode(const Drive &drive, const yaml::Node &timing) const
{
	const unsigned int clocks = timing["line_clocks"].integer<unsigned int>(1, kMaxCount, drive.lineClocks);
	const unsigned int lines = timing["frame_lines"].integer<unsigned int>(1, kMaxCount, drive.frameLines);

	Mode mode;
	mode.name = drive.name;
	mode.raster = readRaster(drive, timing, { clocks, lines });
	mode.format = { mode.raster.picture.size(), 8, order_ };
	mode.crop = part_.picture;
	mode.crop.x += part_.frontBlack.width;
	mode.crop.y += part_.frontBlack.height;
	mode.rowSkip = drive.monitoring ? 2 : 1;

	mode.pixelRate = { readClock(timing, 1.0, 50.0, drive.ckiMhz).hertz / part_.clockDivisor };
	mode.lineDuration = clocks * mode.pixelRate.period();
	mode.firstRowDelay = (mode.raster.pulseLines + mode.raster.picture.y) * mode.lineDuration;
	mode.readoutDuration = (mode.raster.pulseLines + mode.raster.size.height) * mode.lineDuration;
	mode.externalSync = { clocks * part_.clockDivisor, lines };
	mode.waveform = { { mode.pixelRate.hertz * part_.clockDivisor }, clocks, part_.hdClocks, lines };
	mode.waveform->windowClock =
		timing["delay_clocks"].integer<unsigned int>(0, kMaxCount, 0) + clocks - mode.raster.gate.width;

	const unsigned int mostLines = std::max(lines, options_.longestFrameLines);
	if (mostLines > lines)
		mode.raster.mostLines = mode.raster.gate.height + mostLines - lines;
	mode.laws =
		makeLaws<Lz0pLaws>(mode.lineDuration, Range<uint32_t>{ lines, mostLines }, drive.frameLines, levels_);

	return mode;
}

Mode Lz0p::adapt(const Mode &listed, const ModeRequest &request) const
{
	Mode mode = listed;
	mode.flips = request.flips;
	mode.format.cfa = flipped(order_, { request.flips.horizontal && !keepsOrder_.horizontal,
					    request.flips.vertical && !keepsOrder_.vertical });

	/* A mirror reverses the image pixels, so the margins of the same picture change places. */
	Rect &picture = mode.raster.picture;
	if (request.flips.horizontal)
		picture.x = picture.x + part_.image.width - picture.width - 2 * part_.picture.x;
	if (request.flips.vertical)
		picture.y = picture.y + imageRows(mode.rowSkip) - picture.height - 2 * part_.picture.y / mode.rowSkip;
	mode.firstRowDelay = (mode.raster.pulseLines + picture.y) * mode.lineDuration;

	return mode;
}

} /* namespace */

std::unique_ptr<Description> describe3816(const yaml::Node &camera)
{
	return std::make_unique<Lz0p>(k3816, camera);
}

std::unique_ptr<Description> describe3821(const yaml::Node &camera)
{
	return std::make_unique<Lz0p>(k3821, camera);
}

} /* namespace parcam::sensor::lz0p */
