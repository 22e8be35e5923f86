/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From light to codes: the lens, the pixels and the converter */

#include "pixel_array.h"

#include <algorithm>
#include <numeric>

#include "kernels.h"
#include "light.h"

namespace parcam::sim {

namespace {

/*
 * A row takes its magnitudes from one random place in a table and its signs from
 * another, so no two rows are correlated even where they share magnitudes.
 */
struct NoiseTables {
	static constexpr unsigned int kLength = 1 << 15;

	NoiseTables()
	{
		Random random(0);
		double power = 0.0;

		for (unsigned int i = 0; i < kLength; i++) {
			magnitudes[i] = random.gaussian();
			signs[i] = random.uniform() - 0.5;
			power += magnitudes[i] * magnitudes[i] / kLength;
		}

		for (float &magnitude : magnitudes)
			magnitude /= std::sqrt(power);
	}

	std::array<float, kLength> magnitudes;
	std::array<float, kLength> signs;
};

/*
 * Of the distance from the lens's axis, along x (0) or y (1), of a place so many
 * pixels into the picture. A centred lens's corners add up to 1.
 */
double squaredDistance(const ArraySpec &spec, size_t axis, double place)
{
	const Rect &picture = spec.picture;
	const double distance = 2.0 * (place - spec.lensCentre[axis] * (axis ? picture.height : picture.width));
	return std::pow(distance / std::hypot(picture.width, picture.height), 2.0);
}

/* 0 for red, 1 for green or no filter, 2 for blue. */
size_t filterAt(const ArraySpec &spec, unsigned int x, unsigned int y)
{
	const Cfa here = shifted(spec.cfa, x - spec.picture.x, y - spec.picture.y);
	return here == Cfa::RGGB ? 0 : (here == Cfa::BGGR ? 2 : 1);
}

} /* namespace */

PixelArray::PixelArray(const ArraySpec &spec, const Flaws &flaws)
	: spec_(spec), flaws_(flaws), charge_(spec.size.width + kRowPadding), codes_(charge_.size())
{
	const double falloff = flaws.shading * (1.0 / std::sqrt(spec.cornerLight) - 1.0);
	std::ranges::transform(spec.colourFalloff, falloff_.begin(), [&](double share) { return share * falloff; });

	Random random = Random(flaws.seed).fork(Draw::Columns);
	std::vector<float> columnOffsets;
	for (unsigned int x = 0; x < charge_.size(); x++) {
		xSquared_.push_back(squaredDistance(spec, 0, x + 0.5 - spec.picture.x));
		columnOffsets.push_back(flaws.noise * spec.columnNoise * random.gaussian());
	}

	offsets_.assign(spec.pixelPattern > 0.0 ? spec.size.height : 1, columnOffsets);
	random = Random(flaws.seed).fork(Draw::PixelOffsets);
	for (std::vector<float> &row : offsets_) {
		for (float &offset : row)
			offset += flaws.noise * spec.pixelPattern * random.gaussian();
	}

	placeDefects();
}

void PixelArray::placeDefects()
{
	Random random = Random(flaws_.seed).fork(Draw::Defects);
	const auto place = [&](double response, double leak) {
		const unsigned int row = spec_.lit.y + random.below(spec_.lit.height);
		defects_.emplace(row, Defect{ spec_.lit.x + random.below(spec_.lit.width), response, leak });
	};

	/* Faint leaks are the most common. */
	for (long i = std::lround(flaws_.defects * spec_.hotPixels); i > 0; i--)
		place(1.0, 1.0 / std::lerp(1.0 / spec_.leastLeak, 1.0 / spec_.mostLeak, random.uniform()));

	/* Sony counts a pixel as black when it is 30% down. */
	for (long i = std::lround(flaws_.defects * spec_.weakPixels); i > 0; i--)
		place(0.7 * random.uniform(), 0.0);
}

const Result<Planes> &PixelArray::planesAt(Scene &scene, uint32_t sequence) const
{
	return scene.planes(sequence, { spec_.size, spec_.picture, spec_.blur });
}

Status PixelArray::prepare(Scene &scene) const
{
	PARCAM_TRY(planesAt(scene, 0));
	return {};
}

double PixelArray::lensShare(double x, double y, size_t filter) const
{
	const double squared = squaredDistance(spec_, 0, x * spec_.picture.width) +
			       squaredDistance(spec_, 1, y * spec_.picture.height);
	return std::pow(1.0 + falloff_[filter] * squared, -2.0);
}

PixelArray::Currents PixelArray::currentsOf(const View &view) const
{
	/* A matt white surface under E lux gives E / (4 N^2) behind a lens of f-number N. */
	const double perLux = spec_.sensitivity / (4.0 * spec_.aperture * spec_.aperture);
	const double open = spec_.filters.infraredCut ? view.filterOut : 1.0;
	const bool mono = spec_.cfa == Cfa::Mono;

	Currents currents;
	const auto add = [&](Response &sum, double lux, const Response &response) {
		for (size_t filter = 0; filter < 3; filter++) {
			for (size_t colour = 0; colour < 3; colour++)
				sum[filter][colour] += perLux * lux * response[filter][colour];
		}
	};

	for (const auto &[cut, share] : { std::pair(true, 1.0 - open), std::pair(false, open) }) {
		if (share == 0.0)
			continue;

		Filters filters = spec_.filters;
		filters.infraredCut = cut;
		const Spectrum spectrum{ view.light.temperature, view.light.thermal };
		const Weights grey = mono ? monoResponse(filters, spectrum) : Weights();
		const Response response = mono ? Response{ grey, grey, grey } : colourResponse(filters, spectrum);
		add(currents.ambient, share * view.light.lux, response);
		add(currents.strobe, share * view.strobeLux, response);
	}

	if (view.lampOn)
		add(currents.lamp, open * view.light.lampLux, mono ? monoLampResponse() : lampResponse(spec_.filters));
	return currents;
}

double PixelArray::meanCurrent(const View &view) const
{
	const Currents currents = currentsOf(view);
	const Result<Planes> &planes = planesAt(*view.scene, view.sequence);
	const Weights mean = planes ? planes->mean : Weights{};
	return std::inner_product(mean.begin(), mean.end(), currents.ambient[1].begin(), 0.0) +
	       std::inner_product(mean.begin(), mean.end(), currents.lamp[1].begin(), 0.0);
}

double PixelArray::darkCharge(const Readout &readout) const
{
	return flaws_.darkCurrent * spec_.darkCurrent * toSeconds(readout.exposure);
}

double PixelArray::offset(const Readout &readout) const
{
	const double removed = spec_.darkCompensated ? darkCharge(readout) : 0.0;
	return readout.black + spec_.blackShift * readout.maxCode - removed * readout.gain * readout.codesPerElectron;
}

double PixelArray::blackLevel(const Readout &readout) const
{
	const double kept = spec_.darkCompensated ? 0.0 : darkCharge(readout);
	return readout.black + spec_.blackShift * readout.maxCode + kept * readout.gain * readout.codesPerElectron;
}

Status PixelArray::expose(const View &view)
{
	const Result<Planes> &planes = planesAt(*view.scene, view.sequence);
	PARCAM_TRY(planes);
	planes_ = &*planes;
	view_ = &view;
	currents_ = currentsOf(view);
	return {};
}

Random PixelArray::random(unsigned int line) const
{
	return Random(flaws_.seed).fork(Draw::Stream).fork(view_->sequence).fork(line);
}

void PixelArray::collectLight(unsigned int row, double seconds, double flicker, double strobe, float dark)
{
	const long width = spec_.size.width;
	const long end = spec_.lit.x + spec_.lit.width;

	Collection light{};
	light.dark = dark;
	light.ySquared = squaredDistance(spec_, 1, row + 0.5 - spec_.picture.y);

	/* In two runs if the scene has moved and wraps round. */
	for (long x = spec_.lit.x; x < end;) {
		const long first = ((x - view_->pan) % width + width) % width;
		const long count = std::min(end - x, width - first);

		light.xSquared = &xSquared_[x];
		for (size_t colour = 0; colour < 3; colour++)
			light.scene[colour] = &planes_->values[colour][row * width + first];

		for (unsigned int parity = 0; parity < 2; parity++) {
			const size_t filter = filterAt(spec_, x + parity, row);
			light.falloff[parity] = falloff_[filter];
			for (size_t colour = 0; colour < 3; colour++)
				light.weights[colour][parity] = seconds * (flicker * currents_.ambient[filter][colour] +
									   strobe * currents_.strobe[filter][colour] +
									   currents_.lamp[filter][colour]);
		}

		collect(light, &charge_[x], count);
		x += count;
	}
}

void PixelArray::countElectrons(Random random)
{
	/* From here on a Gaussian is close, and much quicker. */
	constexpr float kManyElectrons = 32.0F;

	uncounted_ = charge_;
	for (size_t x = 0; x < spec_.size.width; x++) {
		if (charge_[x] < kManyElectrons) {
			charge_[x] += flaws_.noise * (random.poisson(charge_[x]) - double{ charge_[x] });
			uncounted_[x] = 0.0F;
		}
	}
}

std::span<const uint16_t> PixelArray::read(unsigned int row, Duration time, const Readout &readout)
{
	static const NoiseTables tables;
	const float dark = darkCharge(readout);
	const double seconds = toSeconds(readout.exposure);
	const Rect &lit = spec_.lit;

	if (row >= lit.y && row < lit.y + lit.height) {
		const double flicker = meanFlicker(view_->light.flicker, view_->time + time, readout.exposure);
		std::fill_n(charge_.begin(), lit.x, dark);
		const double strobe = view_->strobeShare ? view_->strobeShare(time, readout.exposure) : 0.0;
		collectLight(row, seconds, flicker, strobe, dark);

		const auto [begin, end] = defects_.equal_range(row);
		for (auto entry = begin; entry != end; ++entry) {
			const Defect &defect = entry->second;
			charge_[defect.column] = charge_[defect.column] * defect.response + defect.leak * seconds;
		}

		/* In an invalid frame, bands of rows have missed their reset. */
		constexpr unsigned int kBandRows = 8;
		if (!readout.valid && row / kBandRows % 2 == 0)
			std::fill_n(&charge_[lit.x], lit.width, 2.0 * spec_.fullWell);

		/* The kernel may have run on into the masked columns. */
		std::fill(charge_.begin() + lit.x + lit.width, charge_.end(), dark);
	} else {
		std::ranges::fill(charge_, dark);
	}

	Random random = Random(flaws_.seed).fork(Draw::Noise).fork(view_->sequence).fork(row);
	const unsigned int places = NoiseTables::kLength - charge_.size();
	const double variance = flaws_.noise * flaws_.noise;
	const double scale = readout.gain * readout.codesPerElectron;
	const double *trim = &readout.trim[row % 2 * size_t{ 2 }];

	Conversion adc{};
	adc.uncounted = charge_.data();
	if (flaws_.poisson && flaws_.noise > 0.0) {
		countElectrons(Random(flaws_.seed).fork(Draw::Electrons).fork(view_->sequence).fork(row));
		adc.uncounted = uncounted_.data();
	}

	adc.shot = variance;
	adc.floor = variance * (std::pow(spec_.readNoise, 2.0) + std::pow(spec_.converterNoise / readout.gain, 2.0));
	/* A response that bends takes more charge to reach full scale. */
	adc.fullWell = spec_.fullWell * (2.0 - spec_.knee);
	adc.offsets = offsets_[row % offsets_.size()].data();
	adc.magnitudes = &tables.magnitudes[random.below(places)];
	adc.signs = &tables.signs[random.below(places)];
	adc.codesPerElectron = { static_cast<float>(scale * trim[0]), static_cast<float>(scale * trim[1]) };
	adc.black = offset(readout);
	adc.knee = spec_.knee * readout.maxCode;
	adc.maxCode = readout.maxCode;

	convert(adc, charge_.data(), codes_.data(), spec_.size.width);
	return { codes_.data(), spec_.size.width };
}

} /* namespace parcam::sim */
