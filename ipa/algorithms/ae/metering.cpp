/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The exposure that a scene needs */

#include "ipa/algorithms/ae/metering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <libcamera/control_ids.h>

namespace parcam::ipa {

namespace {

namespace controls = libcamera::controls;
using isp::Statistics;

/* A bell around the centre, on a floor. */
struct Profile {
	/* As a share of the picture's half-width and half-height. */
	double radius;
	double floor;
};

Metering::Weights bell(Profile profile)
{
	Metering::Weights weights{};
	for (unsigned int i = 0; i < kZones; i++) {
		const unsigned int row = i / Statistics::kZoneColumns;
		const double x = (i % Statistics::kZoneColumns + 0.5) * 2 / Statistics::kZoneColumns - 1;
		const double y = (row + 0.5) * 2 / Statistics::kZoneRows - 1;
		const double height = std::exp(-(x * x + y * y) / (profile.radius * profile.radius));
		/* Never quite zero: a tiny picture may have no zone near the centre. */
		weights[i] = static_cast<float>(std::max(std::lerp(profile.floor, 1.0, height), 1e-6));
	}
	return weights;
}

/* A grid of any shape, stretched over the zones. */
Metering::Weights readGrid(const yaml::Node &node)
{
	std::vector<std::vector<double>> rows;
	for (const yaml::Node &row : node.items())
		rows.push_back(row.numbers(0.0, 1000.0, rows.empty() ? 0 : rows[0].size()));

	Metering::Weights weights{};
	if (rows.empty() || std::ranges::any_of(rows, &std::vector<double>::empty)) {
		node.fail("expected rows of weights, such as [[1, 1, 1], [1, 4, 1], [1, 1, 1]]");
		return weights;
	}

	for (size_t i = 0; i < kZones; i++) {
		const std::vector<double> &row =
			rows[i / Statistics::kZoneColumns * rows.size() / Statistics::kZoneRows];
		const double weight = row[i % Statistics::kZoneColumns * row.size() / Statistics::kZoneColumns];
		weights[i] = static_cast<float>(std::max(weight, 1e-6));
	}
	return weights;
}

Metering::Weights readWeights(const yaml::Node &node, Profile fallback)
{
	if (node.isList())
		return readGrid(node);
	return bell(
		{ node["radius"].number(0.02, 10.0, fallback.radius), node["floor"].number(0.0, 1.0, fallback.floor) });
}

Metering::Constraint readConstraint(const yaml::Node &node, Metering::Constraint constraint)
{
	constraint.quantile = node["quantile"].number(0.0, 1.0, constraint.quantile);
	constraint.level.min = node["min_level"].number(0.0, 1.0, constraint.level.min);
	constraint.level.max = node["max_level"].number(0.01, 1.0, constraint.level.max);
	constraint.maxEv = node["max_ev"].number(0.0, 8.0, constraint.maxEv);

	if (constraint.level.min > constraint.level.max) {
		node["min_level"].fail(fmt::format("is above max_level; expected at most {}", constraint.level.max));
		constraint.level.min = 0.0;
	}
	return constraint;
}

/* The exposure at which the weighted mean, with no zone counting for more than the knee, meets the target. */
double meetTarget(const Radiances &scene, const Metering::Weights &weights, double target, double knee)
{
	double exposure = 0.0;

	/* The mean is concave and piecewise linear, so Newton's steps rise to the answer and stop. */
	for (unsigned int step = 0; step < 16; step++) {
		double total = 0.0;
		double clipped = 0.0;
		double slope = 0.0;
		for (size_t i = 0; i < kZones; i++) {
			const double weight = scene.present[i] ? weights[i] : 0.0;
			total += weight;
			if (scene.radiance[i] * exposure >= knee)
				clipped += weight * knee;
			else
				slope += weight * scene.radiance[i];
		}

		const double next = slope > 0.0 ? (target * total - clipped) / slope : exposure;
		if (next <= exposure)
			break;
		exposure = next;
	}

	return exposure;
}

/* The mean of the zones that rank near the quantile, which is steadier than one zone. */
double radianceAt(const Radiances &scene, double quantile)
{
	std::vector<float> values;
	for (size_t i = 0; i < kZones; i++) {
		if (scene.present[i])
			values.push_back(scene.radiance[i]);
	}
	std::ranges::sort(values);

	const auto rank = [&](double share) {
		return std::lround(std::clamp(share, 0.0, 1.0) * static_cast<double>(values.size() - 1));
	};
	const auto first = values.begin() + rank(quantile - 0.01);
	const auto last = values.begin() + rank(quantile + 0.01) + 1;
	return std::accumulate(first, last, 0.0) / static_cast<double>(last - first);
}

} /* namespace */

void Metering::readTuning(const yaml::Node &agc)
{
	knee_ = agc["highlight_knee"].number(0.1, 1.0, knee_);
	target_ = agc["target"].number(0.01, 0.9, target_);
	knee_ = std::max(knee_, target_ / 0.9);

	const yaml::Node metering = agc["metering_modes"];
	weights_[controls::MeteringCentreWeighted] = readWeights(metering["centre_weighted"], { 0.6, 0.3 });
	weights_[controls::MeteringSpot] = readWeights(metering["spot"], { 0.15, 0.0 });
	weights_[controls::MeteringMatrix] = readWeights(metering["matrix"], { 1.0, 1.0 });
	if (metering["custom"])
		weights_[controls::MeteringCustom] = readWeights(metering["custom"], { 1.0, 1.0 });

	const yaml::Node constraints = agc["constraint_modes"];
	constraints_[controls::ConstraintNormal] = readConstraint(constraints["normal"], { 0.9, { 0.26, 0.45 }, 0.5 });
	constraints_[controls::ConstraintHighlight] =
		readConstraint(constraints["highlight"], { 0.99, { 0.0, 0.5 }, 3.0 });
	constraints_[controls::ConstraintShadows] = readConstraint(constraints["shadows"], { 0.2, { 0.12, 1.0 }, 2.0 });
	if (constraints["custom"])
		constraints_[controls::ConstraintCustom] =
			readConstraint(constraints["custom"], { 0.5, { 0.0, 1.0 }, 2.0 });
}

double Metering::exposureFor(const Radiances &whole, const ExposureControls &controls) const
{
	const Radiances scene = whole.within(controls.metered);
	const double metered = meetTarget(scene, weights_.at(controls.meteringMode), target_, knee_);

	const Constraint &constraint = constraints_.at(controls.constraintMode);
	const double level = metered * radianceAt(scene, constraint.quantile);
	const double ev = std::log2(std::clamp(level, constraint.level.min, constraint.level.max) / level);

	return metered * std::exp2(std::clamp(ev, -constraint.maxEv, constraint.maxEv) + controls.exposureValue);
}

} /* namespace parcam::ipa */
