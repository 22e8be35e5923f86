/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds mains flicker in the rows of a rolling shutter */

#include "ipa/algorithms/ae/flicker_detector.h"

#include <algorithm>
#include <cmath>

#include "ipa/log.h"

namespace parcam::ipa {

namespace {

using isp::Statistics;

constexpr size_t kHistory = 5;
/* Paired frames must be close enough in time that drift of the mains barely shifts the phase. */
constexpr size_t kPairs = 4;
constexpr size_t kMinBands = 12;
/* A sine fitted to pure noise explains two degrees of freedom. A real one must explain several times that. */
constexpr double kNoiseDegrees = 8.0;
/* Between frames of unlike levels, clipping and errors in black would pass for bands. */
constexpr double kMaxLevelRatio = 1.3;
constexpr float kMinLevel = 0.01F;
constexpr float kMaxLevel = 0.8F;

struct Sine {
	std::complex<double> phasor;
	double fit = 0.0;
	/* Of the values about their mean. */
	double deviation = 0.0;
};

/* Least squares: values[i] = c + Re(phasor * exp(j * (first + i * step))). NaNs are left out. */
std::optional<Sine> fitSine(const std::vector<double> &values, double first, double step)
{
	double n = 0, sc = 0, ss = 0, sv = 0, cc = 0, cs = 0, s2 = 0, cv = 0, vs = 0, vv = 0;

	for (size_t i = 0; i < values.size(); i++) {
		if (std::isnan(values[i]))
			continue;

		const double c = std::cos(first + static_cast<double>(i) * step);
		const double s = std::sin(first + static_cast<double>(i) * step);
		const double v = values[i];
		n++, sc += c, ss += s, sv += v;
		cc += c * c, cs += c * s, s2 += s * s, cv += c * v, vs += s * v, vv += v * v;
	}

	if (n < kMinBands)
		return std::nullopt;

	cc -= sc * sc / n, cs -= sc * ss / n, s2 -= ss * ss / n;
	cv -= sc * sv / n, vs -= ss * sv / n, vv -= sv * sv / n;

	/* A readout much shorter than the period cannot tell a sine from a slope. */
	const double determinant = cc * s2 - cs * cs;
	if (determinant < 0.01 * n * n)
		return std::nullopt;

	const double a = (cv * s2 - vs * cs) / determinant;
	const double b = (vs * cc - cv * cs) / determinant;
	const double explained = a * cv + b * vs;

	/* Noise that is new in every band averages out, so little of it counts against the fit. */
	double noise = 0.0;
	const auto residual = [&](size_t i) {
		const double phase = first + static_cast<double>(i) * step;
		return values[i] - a * std::cos(phase) - b * std::sin(phase);
	};
	for (size_t i = 1; i < values.size(); i++) {
		if (const double change = residual(i) - residual(i - 1); !std::isnan(change))
			noise += change * change / 2;
	}

	const double unexplained = std::max(vv - explained - noise, 0.0) + noise * kNoiseDegrees / n;
	return Sine{ { a, -b },
		     explained > 0.0 ? explained / (explained + unexplained) : 0.0,
		     std::sqrt(std::max(vv, 0.0) / n) };
}

double radians(Frequency frequency, Duration time)
{
	return 2.0 * M_PI * (time / frequency.period());
}

} /* namespace */

/* Lamps flicker at twice the frequency of the mains. */
FlickerDetector::FlickerDetector()
	: candidates_{ { { 100.0 }, {} }, { { 120.0 }, {} } }
{
}

void FlickerDetector::readTuning(const yaml::Node &node)
{
	minDepth_ = node["min_depth"].number(0.01, 1.0, minDepth_);
	minAgreement_ = node["min_agreement"].number(0.0, 1.0, minAgreement_);
	minFit_ = node["min_fit"].number(0.0, 1.0, minFit_);

	if (!node["hz"])
		return;

	candidates_.clear();
	for (double hertz : node["hz"].numbers(20.0, 1000.0))
		candidates_.push_back({ { hertz }, {} });
}

void FlickerDetector::reset()
{
	forgetFrames();
	period_.reset();
}

void FlickerDetector::forgetFrames()
{
	history_.clear();
	for (Candidate &candidate : candidates_)
		candidate.evidence.clear();
}

FlickerDetector::Profile FlickerDetector::profileOf(const Statistics &statistics, const Timing &timing)
{
	Profile profile{ timing,
			 0.0,
			 {},
			 statistics.firstBandRow * timing.rowPeriod,
			 statistics.rowsPerBand * timing.rowPeriod };

	for (size_t i = 0; i < std::min(statistics.bandCount, Statistics::kMaxBands); i++) {
		std::ranges::transform(statistics.bands[i], profile.bands.emplace_back().begin(), [&](float level) {
			profile.mean += level;
			return level > kMinLevel && level < kMaxLevel ? std::log(level) : NAN;
		});
	}

	return profile;
}

/* Flicker spans the whole row and a moving thing seldom does, hence the median. */
std::vector<double> FlickerDetector::logRatio(const Profile &before, const Profile &now)
{
	std::vector<double> ratios;

	for (size_t i = 0; i < std::min(before.bands.size(), now.bands.size()); i++) {
		std::array<float, Statistics::kBandColumns> cells{};
		std::ranges::transform(now.bands[i], before.bands[i], cells.begin(), std::minus());

		const auto end =
			std::remove_if(cells.begin(), cells.end(), [](float cell) { return std::isnan(cell); });
		const size_t count = end - cells.begin();
		std::ranges::stable_sort(cells.begin(), end);
		ratios.push_back(count < 3 ? NAN : (cells[count / 2] + cells[(count - 1) / 2]) / 2);
	}

	return ratios;
}

/* The first row's share of a flicker of depth 1 and phase 0: the shutter averages it, and delays it by half. */
FlickerDetector::Phasor FlickerDetector::response(Frequency frequency, const Timing &timing, TimePoint origin)
{
	const double half = radians(frequency, timing.exposure) / 2;
	return std::sin(half) / half * std::polar(1.0, radians(frequency, timing.firstRow - origin) - half);
}

double FlickerDetector::contrast(Duration frameDuration, Duration first, Duration second) const
{
	double worst = 2.0;
	for (const Candidate &candidate : candidates_) {
		worst = std::min(worst,
				 std::abs(response(candidate.frequency, { TimePoint(frameDuration), {}, second }, {}) -
					  response(candidate.frequency, { {}, {}, first }, {})));
	}
	return worst;
}

/* Pairs the frame with the recent one that shows this frequency best, or the latest that shows it well. */
void FlickerDetector::gather(Candidate &candidate, const Profile &now) const
{
	constexpr double kAmple = 0.4;
	const Profile *partner = nullptr;
	Phasor best;

	for (auto before = history_.rbegin(); before != history_.rend() && std::abs(best) < kAmple; ++before) {
		const Phasor difference = response(candidate.frequency, now.timing, origin_) -
					  response(candidate.frequency, before->timing, origin_);
		const bool alike = now.mean < before->mean * kMaxLevelRatio && before->mean < now.mean * kMaxLevelRatio;
		/* Frames with the same shutter and gain differ only by the light, so less contrast will do. */
		const double least = before->timing.exposure == now.timing.exposure ? kMinContrast / 3 : kMinContrast;
		if (alike && std::abs(difference) > std::max(std::abs(best), least)) {
			partner = &*before;
			best = difference;
		}
	}

	if (!partner)
		return;

	const std::optional<Sine> sine = fitSine(logRatio(*partner, now), radians(candidate.frequency, now.firstBand),
						 radians(candidate.frequency, now.bandPeriod));
	if (!sine)
		return;

	candidate.evidence.push_back({ sine->phasor, best, sine->fit, now.timing.firstRow });
	if (candidate.evidence.size() > kPairs)
		candidate.evidence.pop_front();
}

std::optional<FlickerDetector::Verdict> FlickerDetector::weigh(const Candidate &candidate)
{
	if (candidate.evidence.size() < kPairs)
		return std::nullopt;

	Phasor cross;
	double expected = 0.0;
	double seen = 0.0;
	double leastFit = 1.0;
	for (const Evidence &pair : candidate.evidence) {
		cross += pair.seen * std::conj(pair.perUnitDepth);
		expected += std::norm(pair.perUnitDepth);
		seen += std::norm(pair.seen);
		leastFit = std::min(leastFit, pair.fit);
	}

	return Verdict{ std::abs(cross) / expected, seen > 0.0 ? std::norm(cross) / (expected * seen) : 0.0, leastFit };
}

/* Cancelled flicker gives no more evidence, so the result stands until a frame contradicts it. */
void FlickerDetector::decide()
{
	double bestFit = minFit_;

	for (const Candidate &candidate : candidates_) {
		const std::optional<Verdict> verdict = weigh(candidate);
		if (!verdict)
			continue;

		if (verdict->depth > minDepth_ && verdict->agreement > minAgreement_ && verdict->fit > bestFit) {
			bestFit = verdict->fit;
			period_ = candidate.frequency.period();
		} else if (period_ == candidate.frequency.period() && verdict->depth < minDepth_ / 3) {
			period_.reset();
		}

		LOG(ParcamFlicker, Debug) << fmt::format(
			"{:g} Hz: depth {:.3f} (needs {:g}), agreement {:.2f} ({:g}), fit {:.2f} ({:g}): {}",
			candidate.frequency.hertz, verdict->depth, minDepth_, verdict->agreement, minAgreement_,
			verdict->fit, minFit_, period_ == candidate.frequency.period() ? "present" : "not found");
	}
}

bool FlickerDetector::add(const Statistics &statistics, const Timing &timing)
{
	/* The rise in a row's level, as a share, that is plainly more than noise. */
	constexpr double kChanged = 0.02;

	Profile now = profileOf(statistics, timing);
	bool changed = true;

	if (history_.empty()) {
		origin_ = timing.firstRow;
	} else {
		const std::optional<Sine> any = fitSine(logRatio(history_.back(), now), 0.0, 1.0);
		changed = !any || any->deviation > kChanged;
	}

	for (Candidate &candidate : candidates_) {
		/* Only consecutive pairs count, so evidence older than the history is dropped. */
		std::erase_if(candidate.evidence, [&](const Evidence &pair) {
			return history_.size() == kHistory && pair.time < history_.front().timing.firstRow;
		});
		gather(candidate, now);
	}
	decide();

	history_.push_back(std::move(now));
	if (history_.size() > kHistory)
		history_.pop_front();
	return changed;
}

} /* namespace parcam::ipa */
