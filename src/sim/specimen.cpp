/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one chip differs from the typical one, and the truth file that records it */

#include "specimen.h"

#include <fmt/core.h>

namespace parcam::sim {

namespace {

constexpr Size kGrid{ 17, 13 };

template<typename T>
T delayed(std::deque<T> &line, const T &value, unsigned int delay)
{
	line.push_back(value);
	if (line.size() > delay + 1)
		line.pop_front();
	return line.front();
}

std::string shadingGains(const PixelArray &array, size_t filter)
{
	const double centre = array.lensShare(0.5, 0.5, filter);
	std::string gains;

	for (unsigned int y = 0; y < kGrid.height; y++) {
		for (unsigned int x = 0; x < kGrid.width; x++)
			gains += fmt::format("{}{:.4f}", gains.empty() ? "" : ", ",
					     centre / array.lensShare(x / (kGrid.width - 1.0), y / (kGrid.height - 1.0),
								      filter));
	}

	return gains;
}

std::string describeDefects(const PixelArray &array)
{
	const ArraySpec &spec = array.spec();
	std::string entries;

	for (const auto &[row, defect] : array.defects()) {
		/* Places before the picture wrap round to after it. */
		const unsigned int x = defect.column - spec.picture.x;
		const unsigned int y = row - spec.picture.y;
		if (x < spec.picture.width && y < spec.picture.height)
			entries += fmt::format("{}\n  {{ x: {}, y: {}, response: {:.4f}, leak: {:.4f} }}",
					       entries.empty() ? "" : ",", x, y, defect.response,
					       defect.leak / spec.fullWell);
	}

	return fmt::format("defects: [{}]\n", entries);
}

} /* namespace */

ArraySpec randomised(ArraySpec spec, const Flaws &flaws)
{
	Random random = Random(flaws.seed).fork(Draw::Specimen);
	const auto between = [&](double least, double most) { return std::lerp(least, most, random.uniform()); };

	/* Upwards only: some chips put black at code 0. */
	spec.blackShift = flaws.blackError * between(0.005, 0.02);

	spec.cornerLight = std::pow(spec.cornerLight, between(0.6, 1.5));
	spec.lensCentre = { between(0.45, 0.55), between(0.45, 0.55) };
	spec.colourFalloff = { between(1.0, 1.25), 1.0, between(0.85, 1.0) };

	spec.filters.red *= between(0.85, 1.15);
	spec.filters.blue *= between(0.85, 1.15);
	spec.filters.crosstalk *= between(0.7, 1.4);

	spec.readNoise *= between(0.7, 1.5);
	spec.converterNoise *= between(0.7, 1.5);
	spec.columnNoise *= between(1.0, 3.0);
	spec.hotPixels = std::lround(spec.hotPixels * between(0.7, 1.5));
	spec.weakPixels = std::lround(spec.weakPixels * between(0.7, 1.5));
	return spec;
}

ChipDeviations readDeviations(Assumptions &assumptions, std::string_view option)
{
	constexpr int kMaxDelay = 4;
	constexpr int kUsualDelay = 1;

	/* Nothing shows before the frame that latches it, which is where the gain usually does. */
	ChipDeviations deviations;
	deviations.shutterDelay = assumptions.whole(
		"extra_shutter_delay",
		{ .usual = 0, .drawn = { -kUsualDelay, 2 }, .allowed = { -kUsualDelay, kMaxDelay } });
	deviations.gainDelay =
		assumptions.whole("extra_gain_delay", { .usual = 0, .drawn = { 0, 2 }, .allowed = { 0, kMaxDelay } });
	deviations.gainError =
		assumptions.real("gain_error", { .usual = 0.0, .drawn = { -0.25, 0.25 }, .allowed = { -0.5, 0.5 } });

	assumptions.option(option, kUsualDelay + deviations.shutterDelay);
	assumptions.option("gain_delay", deviations.gainDelay);
	assumptions.option("gain_scale", fmt::format("{:g}", 1.0 + deviations.gainError));
	return deviations;
}

void DelayedResponse::apply(Readout &readout, std::optional<Duration> latched)
{
	/* An invalid frame's exposure is meaningless, so later frames must not inherit it. */
	if (!readout.valid)
		exposures_.clear();
	else if (deviations_.shutterDelay < 0)
		readout.exposure = latched.value_or(readout.exposure);
	else
		readout.exposure = delayed(exposures_, readout.exposure, deviations_.shutterDelay);

	const Readout earlier = delayed(conversions_, readout, deviations_.gainDelay);
	readout.gain = std::pow(earlier.gain, 1.0 + deviations_.gainError);
	readout.trim = earlier.trim;
	readout.black = earlier.black;
}

void DelayedResponse::restart()
{
	exposures_.clear();
	conversions_.clear();
}

std::string describeTruth(const PixelArray &array, const ChipDeviations &deviations, double clockError,
			  const std::optional<Readout> &readout)
{
	const ArraySpec &spec = array.spec();
	std::string text = fmt::format("size: {}x{}\n", spec.picture.width, spec.picture.height);

	if (readout)
		text += fmt::format("black_level: {:.4f}\nmax_code: {}\n", array.blackLevel(*readout),
				    readout->maxCode);

	text += fmt::format("extra_shutter_delay: {}\nextra_gain_delay: {}\ngain_error: {:.6f}\nclock_error: {:.6f}\n",
			    deviations.shutterDelay, deviations.gainDelay, deviations.gainError, clockError);

	text += fmt::format("knee: {:g}\n", spec.knee);
	text += fmt::format("shading:\n  grid: {}x{}\n", kGrid.width, kGrid.height);
	for (size_t filter = 0; std::string_view colour : { "red", "green", "blue" }) {
		if (spec.cfa != Cfa::Mono || colour == "green")
			text += fmt::format("  {}: [{}]\n", colour, shadingGains(array, filter));
		filter++;
	}

	return text + describeDefects(array);
}

} /* namespace parcam::sim */
