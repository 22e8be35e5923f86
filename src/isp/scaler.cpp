/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Catmull-Rom resampling: any enlargement, or reduction by up to two */

#include "scaler.h"

#include <cmath>
#include <span>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scaler.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/*
 * Both passes take a pixel less 128 as the high byte of a word. Weights in Q14
 * then give sums with seven fraction bits, and room for the filter's overshoot.
 */
constexpr int kFractionBits = 7;
constexpr int kHalf = 1 << (kFractionBits - 1);
constexpr int kMidGrey = 128;

using Sources = std::array<const uint8_t *, ScalerSetup::kMaxTaps>;

/* Leaves its pixels signed, for the pass along the row. */
template<int Taps>
HWY_INLINE void filterDown(const Sources rows, const ScalerSetup::Filter filter, size_t from,
			   size_t to, uint8_t *out)
{
	for (size_t x = from; x < to; x += kBytes) {
		Words even = splat(kHalf);
		Words odd = splat(kHalf);
		for (int tap = 0; tap < Taps; tap++) {
			const Words pairs = hn::Xor(loadPairs(rows[tap] + x), splat(kMidGrey << 8 | kMidGrey));
			const Words weight = splat(filter.weights[tap]);
			even = hn::Add(even, mulQ15(hn::ShiftLeft<8>(pairs), weight));
			odd = hn::Add(odd, mulQ15(highBytes(pairs), weight));
		}
		storePairs(toPairs<8>(hn::SaturatedAdd(even, even), hn::SaturatedAdd(odd, odd)), out + x);
	}
}

/* Byte shuffles work within 16 bytes, so wider vectors would gain little. */
template<int Taps>
HWY_INLINE void filterAcross(const uint8_t *in, std::span<const ScalerSetup::Group> groups,
			     uint8_t *out)
{
	const hn::Full128<uint8_t> bytes;
	const hn::Full128<int16_t> words;
	const hn::Full64<uint8_t> pixels;

	for (const ScalerSetup::Group &group : groups) {
		const auto shuffle = hn::LoadU(bytes, group.shuffle.data());
		/* Halving a slow ramp gives many exact halves. The other pass rounds them up, and this down. */
		auto sum = hn::Set(words, kHalf - 6);
		for (int tap = 0; tap < Taps; tap++) {
			const auto window = hn::LoadU(bytes, in + group.first + tap);
			const auto samples = hn::TableLookupBytesOr0(window, shuffle);
			sum = hn::Add(sum, hn::MulFixedPoint15(hn::BitCast(words, samples),
							       hn::Load(words, group.weights[tap].data())));
		}
		const auto level = hn::Add(hn::ShiftRight<kFractionBits>(sum), hn::Set(words, kMidGrey));
		hn::StoreU(hn::DemoteTo(pixels, level), pixels, out);
		out += ScalerSetup::kGroupSize;
	}
}

template<int Taps>
HWY_INLINE void filterBothWays(const Sources &rows, size_t width, const ScalerSetup &setup,
			       const ScalerSetup::Filter &filter, uint8_t *between, uint8_t *out)
{
	constexpr size_t kGroupSpan = 16 + Taps;
	const size_t from = std::max(setup.groups().front().first, 0) / kBytes * kBytes;
	const size_t to = std::min(width, setup.groups().back().first + kGroupSpan);

	filterDown<Taps>(rows, filter, from, to, between);
	std::fill_n(between - Taps, Taps, between[0]);
	std::fill_n(between + width, Taps, between[width - 1]);
	filterAcross<Taps>(between, setup.groups(), out);
}

void scaleRow(const Sources &rows, size_t width, const ScalerSetup &setup,
	      const ScalerSetup::Filter &filter, uint8_t *between, uint8_t *out)
{
	if (setup.taps() == 4)
		filterBothWays<4>(rows, width, setup, filter, between, out);
	else if (setup.taps() == 6)
		filterBothWays<6>(rows, width, setup, filter, between, out);
	else
		filterBothWays<8>(rows, width, setup, filter, between, out);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(scaleRow);

constexpr int kUnity = 1 << 14;
/* A shuffle index that gives zero. */
constexpr uint8_t kNoByte = 1 << 7;

/* The same for 16-bit samples. Only stills have them, so plain loops will do. */
void scaleWords(const std::array<const uint8_t *, ScalerSetup::kMaxTaps> &rows, size_t width, const ScalerSetup &setup,
		const ScalerSetup::Filter &filter, uint8_t *between, uint8_t *out)
{
	const auto sampleOf = [](int sum) { return std::clamp((sum + kUnity / 2) / kUnity, 0, int{ UINT16_MAX }); };
	auto *column = reinterpret_cast<uint16_t *>(between);
	auto *next = reinterpret_cast<uint16_t *>(out);

	for (size_t x = 0; x < width; x++) {
		int sum = 0;
		for (int tap = 0; tap < setup.taps(); tap++)
			sum += filter.weights[tap] * reinterpret_cast<const uint16_t *>(rows[tap])[x];
		column[x] = sampleOf(sum);
	}

	for (const ScalerSetup::Group &group : setup.groups()) {
		for (size_t lane = 0; lane < ScalerSetup::kGroupSize; lane++) {
			const int first = group.first + group.shuffle[2 * lane + 1];
			int sum = 0;
			for (int tap = 0; tap < setup.taps(); tap++)
				sum += group.weights[tap][lane] * column[std::clamp<int>(first + tap, 0, width - 1)];
			*next++ = sampleOf(sum);
		}
	}
}

double catmullRom(double distance)
{
	const double x = std::abs(distance);
	if (x < 1)
		return (1.5 * x - 2.5) * x * x + 1;
	return x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0;
}

} /* namespace */

ScalerSetup::ScalerSetup(Size size)
	: shape_{ size }, groups_(groupsFor(size))
{
}

void ScalerSetup::update(const Placement &placement, Size size)
{
	const bool same = placement == placement_ && size == shape_.size;
	shape_.reset(size);
	if (same)
		return;

	placement_ = placement;
	taps_ = 2 * static_cast<int>(std::ceil(2 * std::max(placement.step, 1.0)));

	for (unsigned int x = 0; x < groupsFor(size) * kGroupSize; x++) {
		Group &group = groups_[x / kGroupSize];
		const size_t lane = x % kGroupSize;
		const Filter column =
			filter(placement.x, placement.step, static_cast<int>(std::min(x, size.width - 1)));

		if (lane == 0)
			group.first = column.first;
		group.shuffle[2 * lane] = kNoByte;
		group.shuffle[2 * lane + 1] = static_cast<uint8_t>(column.first - group.first);
		for (int tap = 0; tap < taps_; tap++)
			group.weights[tap][lane] = column.weights[tap];
	}
}

/* Counted from the centre of the first source pixel. */
double ScalerSetup::centre(double origin, double step, int index)
{
	return origin + (index + 0.5) * step - 0.5;
}

int ScalerSetup::firstTap(double centre) const
{
	return static_cast<int>(std::floor(centre)) - taps_ / 2 + 1;
}

ScalerSetup::Filter ScalerSetup::filter(double origin, double step, int index) const
{
	const double middle = centre(origin, step, index);
	Filter result{ .first = firstTap(middle), .weights = {} };
	const double offset = result.first - middle;
	/* A reduction widens the filter, against aliasing. */
	const double narrowing = 1 / std::max(step, 1.0);

	std::array<double, kMaxTaps> sums{};
	double total = 0.0;
	for (int tap = 0; tap < taps_; tap++)
		sums[tap] = total += catmullRom((offset + tap) * narrowing);

	/* Rounding the running sum leaves no error in the total. */
	long before = 0;
	for (int tap = 0; tap < taps_; tap++) {
		const long sum = std::lround(sums[tap] / total * kUnity);
		result.weights[tap] = static_cast<int16_t>(sum - before);
		before = sum;
	}
	return result;
}

Scaler::Scaler(const Stage<uint8_t> &picture, const ScalerSetup &setup, unsigned int depth)
	: Stage(setup.shape(), picture.planes(), depth, picture.sampleLength()), setup_(setup),
	  between_(1, 1, size_t{ picture.size().width } * picture.sampleLength())
{
}

int Scaler::inSource(int y) const
{
	return std::clamp(y, 0, static_cast<int>(source_->size().height) - 1);
}

int Scaler::firstSourceRow(int y) const
{
	return inSource(setup_.firstRow(y));
}

int Scaler::lastSourceRow(int y) const
{
	return inSource(setup_.firstRow(y) + setup_.taps() - 1);
}

void Scaler::compute(int y, Line<uint8_t> out)
{
	const ScalerSetup::Filter filter = setup_.rowFilter(y);

	std::array<Line<uint8_t>, ScalerSetup::kMaxTaps> lines;
	for (int tap = 0; tap < setup_.taps(); tap++)
		lines[tap] = source_->row(inSource(filter.first + tap));

	for (unsigned int plane = 0; plane < planes(); plane++) {
		std::array<const uint8_t *, ScalerSetup::kMaxTaps> rows{};
		for (int tap = 0; tap < setup_.taps(); tap++)
			rows[tap] = lines[tap][plane];
		const auto scale = sampleLength() == 1 ? HWY_DYNAMIC_DISPATCH(scaleRow) : scaleWords;
		scale(rows, source_->size().width, setup_, filter, between_[0][0], out[plane]);
	}
}

} /* namespace parcam::isp */
#endif
