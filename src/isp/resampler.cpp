/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Crops a stage's planes and brings them to an output's size */

#include "resampler.h"

namespace parcam::isp {

namespace {

constexpr Placement kHalving{ .step = 2.0, .rowStep = 2.0 };

Size halved(Size size)
{
	return { (size.width + 1) / 2, (size.height + 1) / 2 };
}

} /* namespace */

ResamplerSetup::ResamplerSetup(Size source, Size size, double largestStep)
	: scaler(size)
{
	for (; largestStep > ScalerSetup::kMaxStep; largestStep /= 2)
		halvings.emplace_back(source = halved(source));
}

void ResamplerSetup::update(Size source, const Placement &where)
{
	placement = where;
	halvingsUsed = 0;
	if (!scaled())
		return;

	Placement rest = placement;
	for (; rest.step > ScalerSetup::kMaxStep; rest = rest.reduced(2))
		halvings[halvingsUsed++].update(kHalving, source = halved(source));
	scaler.update(rest, scaler.shape().size);
}

Resampler::Resampler(Stage<uint8_t> &source, const ResamplerSetup &setup)
	: source_(source), setup_(setup), scaler_(source, setup.scaler, 3)
{
	for (const ScalerSetup &halving : setup.halvings)
		halvings_.emplace_back(halvings_.empty() ? source : halvings_.back().scaler, source, halving);
}

int Resampler::start(int from, int to)
{
	available_ = -1;
	if (!setup_.scaled())
		return inside(from) + static_cast<int>(setup_.placement.y);

	const size_t used = setup_.halvingsUsed;
	scaler_.setSource(used ? halvings_[used - 1].scaler : source_);

	int first = scaler_.firstSourceRow(inside(from));
	int last = scaler_.lastSourceRow(inside(to - 1));
	for (size_t i = used; i-- > 0;) {
		auto &[scaler, next, end] = halvings_[i];
		next = first;
		end = last + 1;
		first = scaler.firstSourceRow(first);
		last = scaler.lastSourceRow(last);
	}
	return first;
}

void Resampler::advance(int sourceRow)
{
	available_ = sourceRow;
	for (size_t i = 0; i < setup_.halvingsUsed; i++) {
		auto &[scaler, next, end] = halvings_[i];
		while (next < end && scaler.lastSourceRow(next) <= available_)
			scaler.row(next++);
		available_ = next - 1;
	}
}

bool Resampler::ready(int y) const
{
	if (setup_.scaled())
		return scaler_.lastSourceRow(inside(y)) <= available_;
	return inside(y) + static_cast<int>(setup_.placement.y) <= available_;
}

Line<uint8_t> Resampler::row(int y)
{
	if (setup_.scaled())
		return scaler_.row(inside(y));

	Line<uint8_t> line = source_.row(inside(y) + static_cast<int>(setup_.placement.y));
	line.data += static_cast<size_t>(setup_.placement.x) * source_.sampleLength();
	return line;
}

} /* namespace parcam::isp */
