/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The measurements that a sensor's description may ask for, made on a live camera */

#include "instruments.h"

#include <algorithm>
#include <limits.h>
#include <numeric>

#include "apps/live/response.h"

namespace parcam::doctor {

namespace {

using sensor::Mode;
using sensor::Rounding;
using sensor::Settings;

/* Beyond this many times the least gain, dark current passes for light. */
constexpr double kMostGain = 4.0;

/* At the highest frame rate. */
Settings settingsFor(const sensor::Laws &laws, Duration light)
{
	const sensor::FrameCode frame = laws.frameRange().min;
	const Duration longest = laws.exposure(laws.longestShutter(frame));
	const double least = laws.gain(laws.gainRange().min);
	/* The delay of the gain is measured with a step up. */
	const double most = std::clamp(laws.gain(laws.gainRange().max) / 1.5, least, kMostGain * least);

	const sensor::GainCode gain = laws.gainCode(std::clamp(light / longest, least, most), Rounding::Up);
	const sensor::ShutterCode shutter =
		laws.shutterCode(std::min(light / laws.gain(gain), longest), Rounding::Nearest);
	return laws.constrain({ shutter, gain, frame, laws.defaultOffset() });
}

double mean(std::span<const double> values)
{
	return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/* To within three standard errors. */
sensor::Estimate estimateMean(std::span<const double> values)
{
	const double centre = mean(values);
	const auto count = static_cast<double>(values.size());

	double squares = 0.0;
	for (double value : values)
		squares += (value - centre) * (value - centre);
	return { centre, 3.0 * std::sqrt(squares / (count - 1.0) / count) };
}

/* In parts of full scale. Empty if the frame has no picture. */
std::vector<double> rowLevels(const RawFormat &format, const Bench::Take &take)
{
	std::vector<double> levels;
	for (size_t y = 0; take.frame && y < format.size.height; y++) {
		unsigned int sum = 0;
		for (size_t x = 0; x < format.size.width; x++)
			sum += sampleAt(take.frame->rows, format, x, y);
		levels.push_back(1.0 * sum / format.size.width / format.maxValue());
	}
	return levels;
}

/* With a wrong origin there may be no picture. The middle of the window then stands in for it. */
double meanLevel(const Mode &mode, const Bench::Take &take)
{
	if (take.frame)
		return mean(rowLevels(mode.format, take));

	const sensor::Samples window = unpackWindow(mode.raster, take.buffer.value());
	std::vector<double> middle;
	for (size_t y = window.size.height / 4; y < window.size.height * 3 / 4; y++)
		std::ranges::copy(window.line(y).subspan(window.size.width / 4, window.size.width / 2),
				  back_inserter(middle));
	return middle.empty() ? 0.0 : mean(middle) / window.maxValue;
}

} /* namespace */

bool Conclusion::corrects() const
{
	return !std::ranges::all_of(options, &sensor::Measured::agrees);
}

/* Tells a scene or a receiver that does not suit a measurement from a camera that has failed. */
Status LiveInstruments::stillStreams()
{
	Bench bench(capturer_.camera(), capturer_.mode());
	PARCAM_TRY(bench.start(bench.darkest()));
	PARCAM_TRY(bench.take(bench.darkest()));
	return {};
}

void LiveInstruments::check(std::string_view subject, const std::function<Status()> &measure)
{
	evidence_.note(subject);
	conclusion_ = {};
	conclusion_.subject = subject;

	if (const Status measured = measure(); !measured && conclusion_.refutation.empty()) {
		if (const Status alive = stillStreams(); !alive)
			conclusion_.refutation = alive.error().message;
		else
			conclusion_.doubt = measured.error().message;
	}

	if (const Status applied = capturer_.setOptions(conclusion_.options); !applied) {
		conclusion_.refutation = "no option covers this: " + applied.error().message;
		conclusion_.options.clear();
	}

	listener_(conclusion_);
}

std::vector<Mode> LiveInstruments::modes() const
{
	std::vector<Mode> modes{ capturer_.mode() };
	for (const Mode &mode : sensor().modes()) {
		if (options_.mode.empty() && mode.name != modes.front().name && (!mode.externalSync || wiring().sync))
			modes.push_back(mode);
	}
	return modes;
}

Result<Mode> LiveInstruments::adapted(Flips flips, Rect window) const
{
	return sensor().mode({ capturer_.modeIndex(), flips, window });
}

Result<LiveInstruments::Exposure> LiveInstruments::findExposure()
{
	constexpr unsigned int kMostTries = 5;
	constexpr double kNearEnough = 1.4;
	/* So far over the working level, the mean no longer says by how much. */
	constexpr double kClipping = 3.0;
	constexpr double kLeastLevel = 0.04;

	const Mode &mode = capturer_.mode();
	const sensor::Laws &laws = *mode.laws;
	const double black = std::max(laws.blackLevel(laws.defaultOffset()), 0.0) / mode.format.maxValue();
	Settings settings = settingsFor(laws, guess_.value_or(capturer_.fullExposure() / 4));

	Bench bench(capturer_.camera(), mode);
	PARCAM_TRY(bench.start(settings));

	for (unsigned int tries = 1;; tries++) {
		const Result<Bench::Take> take = bench.hold(settings);
		PARCAM_TRY(take);

		const double level = meanLevel(mode, *take);
		const Exposure exposure{ laws.exposure(settings.shutter) * laws.gain(settings.gain), level,
					 std::max(level - black, kLeastLevel / 4) };
		const double excess = exposure.signal / kWorkingLevel;
		const Settings next = settingsFor(laws, exposure.light / (excess > kClipping ? 2 * excess : excess));
		if (std::max(excess, 1.0 / excess) > kNearEnough && next != settings && tries < kMostTries) {
			settings = next;
			continue;
		}

		evidence_.keep("working", mode, *take->buffer, settings);
		if (exposure.signal < kLeastLevel)
			return error(EIO, "the scene is too dark; add light");
		if (excess > kClipping)
			return error(EIO, "the scene is too bright; dim the light");
		return exposure;
	}
}

Result<Duration> LiveInstruments::workingLight()
{
	if (!exposure_)
		exposure_ = findExposure();
	PARCAM_TRY(*exposure_);
	return (*exposure_)->light;
}

Result<Settings> LiveInstruments::workingSettings(const Mode &mode, double multiple)
{
	const Result<Duration> light = workingLight();
	PARCAM_TRY(light);
	return settingsFor(*mode.laws, multiple * *light);
}

Result<std::vector<sensor::Estimate>> LiveInstruments::strengths(std::span<const Settings> settings)
{
	constexpr size_t kFrames = 10;

	const Mode &mode = capturer_.mode();
	Bench bench(capturer_.camera(), mode);
	PARCAM_TRY(bench.start(settings.front()));

	/* It is taken from a frame of its own, so that its noise is in no other. */
	std::optional<ScenePattern> pattern;
	std::vector<sensor::Estimate> estimates;

	for (const Settings &held : settings) {
		const Result<Bench::Take> first = bench.hold(held);
		PARCAM_TRY(first);
		PARCAM_TRY(first->frame);
		if (!pattern)
			pattern.emplace(first->frame->rows, mode.format, mode.laws->blackLevel(held.offset));

		std::vector<double> values;
		for (size_t count = 0; values.size() < kFrames; count++) {
			if (count == 4 * kFrames)
				return error(EIO, "only {} of {} frames came whole", values.size(), count);

			const Result<Bench::Take> take = bench.take(held);
			PARCAM_TRY(take);
			if (take->frame && take->arrived)
				values.push_back(pattern->strengthIn(take->frame->rows));
		}
		estimates.push_back(estimateMean(values));
	}
	return estimates;
}

Result<sensor::Contrast> LiveInstruments::contrast(const Mode &mode)
{
	/* Enough for shadows in the corners. Much more would leak under a real chip's mask. */
	constexpr double kOverexposure = 8.0;

	const Result<Settings> bright = workingSettings(mode, kOverexposure);
	PARCAM_TRY(bright);

	Bench bench(capturer_.camera(), mode);
	PARCAM_TRY(bench.start(*bright));

	/* With the same gain, which may move the black level. */
	Settings dark = *bright;
	dark.shutter = bench.darkest().shutter;

	sensor::Contrast windows;
	for (const bool lit : { true, false }) {
		const Settings settings = mode.laws->constrain(lit ? *bright : dark);
		const Result<Bench::Take> take = bench.hold(settings);
		PARCAM_TRY(take);

		evidence_.keep(lit ? "bright" : "dark", mode, *take->buffer, settings);
		(lit ? windows.bright : windows.dark) = unpackWindow(mode.raster, *take->buffer);
	}
	return windows;
}

Result<sensor::Estimate> LiveInstruments::rate(const Mode &mode, const Settings &settings)
{
	constexpr size_t kFrames = 10;

	Bench bench(capturer_.camera(), mode);
	PARCAM_TRY(bench.start(settings));

	std::vector<FrameStart> starts;
	for (size_t count = 0; count < kFrames; count++) {
		const Result<Bench::Take> take = bench.take(settings);
		PARCAM_TRY(take);
		evidence_.noteFrame(*take);

		/* A stream's first period need not be like the others. */
		if (take->start && take->sequence)
			starts.push_back(*take->start);
	}

	if (starts.size() < kFrames / 2)
		return error(EIO, "only {} of {} frames had a start", starts.size(), kFrames);
	return live::fitRate(starts, mode.laws->frameDuration(settings.frame));
}

Result<sensor::Range<unsigned int>> LiveInstruments::invalidFrames()
{
	constexpr unsigned int kMostFrames = 24;
	constexpr unsigned int kGoodInARow = 3;
	/* The rows' mean distance from the steady picture's, as parts of its signal. */
	constexpr double kAlike = 0.04;
	constexpr double kUnlike = 0.3;

	const Mode &mode = capturer_.mode();
	const Result<Settings> settings = workingSettings(mode);
	PARCAM_TRY(settings);

	Bench bench(capturer_.camera(), mode);
	PARCAM_TRY(bench.start(*settings));

	const Exposure &working = **exposure_;
	std::vector<std::pair<uint32_t, std::vector<double>>> frames;
	const auto distance = [&](const std::vector<double> &rows) {
		const std::vector<double> &last = frames.back().second;
		const double sum = std::transform_reduce(rows.begin(), rows.end(), last.begin(), 0.0, std::plus(),
							 [](double a, double b) { return std::abs(a - b); });
		return sum / static_cast<double>(rows.size()) / working.signal;
	};
	const auto alike = [&](const auto &frame) { return distance(frame.second) < kAlike; };

	/* Invalid frames may be like each other, but hardly at the working level. */
	const auto steady = [&] {
		return frames.size() >= kGoodInARow && std::all_of(frames.end() - kGoodInARow, frames.end(), alike) &&
		       std::abs(mean(frames.back().second) - working.level) < kUnlike * working.signal;
	};

	for (unsigned int count = 0; !steady(); count++) {
		if (count == kMostFrames)
			return error(EIO, "the picture is not steady; use a still scene in steady light");

		const Result<Bench::Take> take = bench.take(*settings);
		PARCAM_TRY(take);
		if (std::vector<double> rows = rowLevels(mode.format, *take); !rows.empty())
			frames.emplace_back(take->sequence, std::move(rows));
	}

	sensor::Range<unsigned int> invalid{ 0, UINT_MAX };
	for (const auto &frame : frames) {
		if (distance(frame.second) > kUnlike)
			invalid = { frame.first + 1, UINT_MAX };
		else if (alike(frame))
			invalid.max = std::min(invalid.max, frame.first);
	}
	return invalid;
}

Result<std::vector<uint8_t>> LiveInstruments::firstHeader()
{
	constexpr unsigned int kMostFrames = 12;

	const sensor::Laws &laws = capturer_.laws();
	const Settings longest = capturer_.settings(laws.exposure(laws.shutterRange().max), laws.gainRange().min);

	Bench bench(capturer_.camera(), capturer_.mode());
	PARCAM_TRY(bench.start(longest));

	for (unsigned int count = 0; count < kMostFrames; count++) {
		const Result<Bench::Take> take = bench.take(longest);
		PARCAM_TRY(take);
		if (take->frame)
			return std::vector(take->frame->header.begin(), take->frame->header.end());
	}

	return error(EIO, "none of {} frames came whole", kMostFrames);
}

Result<std::vector<double>> LiveInstruments::blackLevels(std::span<const sensor::OffsetCode> offsets)
{
	Bench bench(capturer_.camera(), capturer_.mode());
	Settings settings = bench.darkest();
	settings.offset = offsets.front();
	PARCAM_TRY(bench.start(settings));

	std::vector<double> levels;
	for (const sensor::OffsetCode offset : offsets) {
		settings.offset = offset;
		const Result<Bench::Take> take = bench.hold(settings);
		PARCAM_TRY(take);
		PARCAM_TRY(take->frame);

		if (!take->frame->opticalBlack)
			return error(EIO, "the frames have no optical black");
		levels.push_back(*take->frame->opticalBlack);
	}
	return levels;
}

/* An order's number is the site of its red. */
size_t LiveInstruments::findRed(const SiteLevels &levels, std::array<size_t, 2> sites, Cfa assumed)
{
	const auto [first, second] = sites;
	if (options_.red)
		return levels.sites[first] > levels.sites[second] ? first : second;

	const size_t red = static_cast<size_t>(assumed);
	if (red == first || red == second) {
		remark("frames cannot tell red from blue without --red");
		return red;
	}

	remark(fmt::format("that is a guess: the frames are {} or {}, not {}. Fill the view with something red and "
			   "add --red, which tells red from blue",
			   name(static_cast<Cfa>(first)), name(static_cast<Cfa>(second)), name(assumed)));
	return red ^ 1;
}

Result<Cfa> LiveInstruments::bayerOrder(Flips flips)
{
	const Result<Mode> mode = adapted(flips, {});
	PARCAM_TRY(mode);
	const Result<Settings> settings = workingSettings(*mode);
	PARCAM_TRY(settings);

	Bench bench(capturer_.camera(), *mode);
	PARCAM_TRY(bench.start(*settings));
	const Result<Bench::Take> take = bench.hold(*settings);
	PARCAM_TRY(take);
	PARCAM_TRY(take->frame);

	const SiteLevels levels = SiteLevels::measure(take->frame->rows, mode->format);
	const Result<std::array<size_t, 2>> sites = levels.redAndBlue();
	if (!sites) {
		/* Every picture's colours rest on it, so it does not pass unmeasured. */
		refute(sites.error().message);
		return sites.error();
	}

	if (flips == Flips())
		unflipped_ = { levels, findRed(levels, *sites, mode->format.cfa) };

	const auto &[before, red] = unflipped_.value();
	return static_cast<Cfa>(levels.counterpart(before, red, flips, *sites));
}

} /* namespace parcam::doctor */
