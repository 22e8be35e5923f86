/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits AWB's classifier, and scores it on scenes that the fit has not seen */

#include "fit.h"

#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <valarray>

#include "ipa/algorithms/awb/curve_learner.h"

namespace parcam::awb {

namespace {

using Vector = std::valarray<double>;

constexpr size_t kWeights = ipa::IlluminantClassifier().size();
/* A large collection has more runs than this, and holds several out at a time. */
constexpr unsigned int kMaxFolds = 15;
/* Drawn scenes are many and alike. */
constexpr double kDrawnWeight = 0.12;

/* An example's candidates, and the probability that each should get. */
struct TrainingSample {
	TrainingSample(const Example &example, Axis axis)
		: run(example.run), weight(example.kind == Example::Kind::Drawn ? kDrawnWeight : 1.0)
	{
		/* About the error of a measured light. */
		constexpr double kTolerance = 0.02;

		const ipa::Chroma light = example.light;
		std::vector<double> misses;
		if (axis == Axis::AlongTheCurve) {
			for (const auto &[mired, white, features] : example.finder.candidates(example.zones)) {
				candidates.push_back(features);
				misses.push_back(std::hypot(white.red - light.red, white.blue - light.blue));
			}
		} else {
			const ipa::WhiteCurve &curve = example.finder.curve();
			const double tint = light.tint() - curve.at(curve.miredOf(light.warmth())).tint();
			candidates = ipa::CurveLearner::candidates({ example.zones, example.finder.minLevel() }, curve);
			for (size_t i = 0; i < candidates.size(); i++)
				misses.push_back(ipa::CurveLearner::tintAt(i) - tint);
		}

		wanted = -std::pow(Vector(misses.data(), misses.size()) / kTolerance, 2.0) / 2.0;
		wanted = std::exp(wanted - wanted.max());
		wanted /= wanted.sum();
	}

	unsigned int run;
	double weight;
	std::vector<ipa::SceneColours::Features> candidates;
	Vector wanted;
};

std::vector<TrainingSample> lessonsOf(std::span<const Example> examples, Axis axis)
{
	std::vector<TrainingSample> samples;
	for (const Example &example : examples)
		samples.emplace_back(example, axis);
	return samples;
}

struct Point {
	Vector weights;
	double loss;
	Vector gradient;
};

ipa::IlluminantClassifier toFilter(const Vector &weights)
{
	ipa::IlluminantClassifier classifier;
	std::copy_n(std::begin(weights), kWeights, classifier.begin());
	return classifier;
}

/* The cross-entropy of the samples, and a penalty on large weights. It is convex. */
Point evaluate(std::span<const TrainingSample *const> samples, const Vector &weights)
{
	constexpr double kPenalty = 0.15;

	const ipa::IlluminantClassifier classifier = toFilter(weights);
	Point point{ weights, kPenalty * (weights * weights).sum() / 2, kPenalty * weights };

	for (const TrainingSample *sample : samples) {
		Vector scores(sample->candidates.size());
		for (size_t i = 0; i < scores.size(); i++)
			scores[i] = ipa::classifierScore(classifier, sample->candidates[i]);
		scores -= scores.max();
		scores -= std::log(std::exp(scores).sum());
		point.loss -= sample->weight * (sample->wanted * scores).sum();

		ipa::IlluminantClassifier slope{};
		for (size_t i = 0; i < scores.size(); i++) {
			const auto surplus = static_cast<float>(std::exp(scores[i]) - sample->wanted[i]);
			/* Most candidates have next to no probability or error, and can be skipped. */
			for (size_t k = 0; std::abs(surplus) > 1e-6F && k < kWeights; k++)
				slope[k] += surplus * sample->candidates[i][k];
		}
		for (size_t k = 0; k < kWeights; k++)
			point.gradient[k] += sample->weight * slope[k];
	}
	return point;
}

/* The step of L-BFGS from the last of the points. */
Vector nextStep(const std::vector<Point> &path)
{
	const auto moved = [&](size_t i) -> Vector { return path[i].weights - path[i - 1].weights; };
	const auto turned = [&](size_t i) -> Vector { return path[i].gradient - path[i - 1].gradient; };
	const auto dot = [](const Vector &a, const Vector &b) { return (a * b).sum(); };
	const size_t last = path.size() - 1;

	Vector step = -path[last].gradient;
	std::vector<double> shares(path.size());
	for (size_t i = last; i > 0; i--) {
		shares[i] = dot(moved(i), step) / dot(moved(i), turned(i));
		step -= shares[i] * turned(i);
	}

	step *= last ? dot(moved(last), turned(last)) / dot(turned(last), turned(last)) : 0.01;
	for (size_t i = 1; i <= last; i++)
		step += (shares[i] - dot(turned(i), step) / dot(moved(i), turned(i))) * moved(i);
	return step;
}

ipa::IlluminantClassifier learn(std::span<const TrainingSample> all, std::optional<unsigned int> heldOut)
{
	constexpr unsigned int kMaxSteps = 100;
	constexpr unsigned int kMaxRetreats = 8;
	constexpr double kLeastProgress = 1e-5;

	std::vector<const TrainingSample *> samples;
	for (const TrainingSample &sample : all) {
		if (sample.run % kMaxFolds != heldOut)
			samples.push_back(&sample);
	}

	std::vector<Point> path{ evaluate(samples, Vector(kWeights)) };
	while (path.size() <= kMaxSteps) {
		const Point &here = path.back();
		Vector step = nextStep(path);
		Point next = evaluate(samples, here.weights + step);
		for (unsigned int i = 0; i < kMaxRetreats && !(next.loss < here.loss); i++)
			next = evaluate(samples, here.weights + (step /= 3));

		if (!(next.loss < (1 - kLeastProgress) * here.loss))
			break;
		path.push_back(std::move(next));
	}
	return toFilter(path.back().weights);
}

double errorOf(const Example &example, const ipa::IlluminantClassifier &classifier)
{
	ipa::IlluminantEstimator finder = example.finder;
	finder.setClassifier(classifier);
	const ipa::WhiteBalance found =
		finder.find(example.zones, ipa::kAnyLight).value_or(finder.atTemperature(ipa::WhiteBalance().kelvin));

	const Vector white{ 1 / found.redGain, 1.0, 1 / found.blueGain };
	const Vector light{ std::exp(example.light.red), 1.0, std::exp(example.light.blue) };
	const double cosine = (white * light).sum() / std::sqrt((white * white).sum() * (light * light).sum());
	return std::acos(std::min(cosine, 1.0)) * 180 / std::numbers::pi;
}

/* The classifier for each run, which has not seen it. */
class HeldOutClassifiers
{
public:
	HeldOutClassifiers(std::span<const Example> examples, Axis axis)
	{
		const std::vector<TrainingSample> samples = lessonsOf(examples, axis);
		for (unsigned int fold = 0; fold < kMaxFolds; fold++)
			classifiers_.push_back(learn(samples, fold));
	}

	const ipa::IlluminantClassifier &operator[](const Example &example) const
	{
		return classifiers_[example.run % kMaxFolds];
	}

private:
	std::vector<ipa::IlluminantClassifier> classifiers_;
};

/* Each run is filmed by a chip whose red and blue are up to 15% off its curve, and which learns as the run goes. */
std::vector<double> errorsOnUntunedChips(std::span<const Example> examples, const HeldOutClassifiers &along)
{
	constexpr double kMostOff = 0.15;

	const HeldOutClassifiers across(examples, Axis::AcrossTheCurve);
	std::map<std::pair<unsigned int, std::string>, ipa::CurveLearner> chips;
	std::vector<double> errors;

	for (Example example : examples) {
		if (example.kind != Example::Kind::Measured)
			continue;

		/* Multiples of irrational numbers, modulo 1, spread evenly. */
		const auto off = [&](double turn) {
			return std::lerp(-kMostOff, kMostOff, std::fmod((example.run + 1) * turn, 1.0));
		};
		const ipa::Chroma shift{ off(std::numbers::phi), off(std::numbers::sqrt2) };
		example.light = { example.light.red + shift.red, example.light.blue + shift.blue };
		for (isp::Statistics::Zone &zone : example.zones) {
			zone.red *= static_cast<float>(std::exp(shift.red));
			zone.blue *= static_cast<float>(std::exp(shift.blue));
		}

		const ipa::WhiteCurve &nominal = example.finder.curve();
		ipa::CurveLearner &chip =
			chips.try_emplace({ example.run, nominal.describe() }, nominal, across[example]).first->second;
		chip.observe({ example.zones, example.finder.minLevel() });
		example.finder.setCurve(chip.curve());
		errors.push_back(errorOf(example, along[example]));
	}
	return errors;
}

Errors printRow(std::string_view name, std::vector<double> errors)
{
	const Errors row = Errors::of(std::move(errors));
	if (row.cases)
		fmt::print("{:<34}{:>9}{:>9.2f}{:>9.2f}{:>15.2f}\n", name, row.cases, row.median, row.mean,
			   row.worstQuarter);
	return row;
}

} /* namespace */

ipa::IlluminantClassifier fitClassifier(std::span<const Example> examples, Axis axis)
{
	return learn(lessonsOf(examples, axis), std::nullopt);
}

Errors Errors::of(std::vector<double> errors)
{
	if (errors.empty())
		return {};

	std::ranges::sort(errors, std::greater());
	const auto meanOfWorst = [&](size_t count) {
		return std::accumulate(errors.data(), errors.data() + count, 0.0) / static_cast<double>(count);
	};
	return { errors.size(), (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2,
		 meanOfWorst(errors.size()), meanOfWorst((errors.size() + 3) / 4) };
}

Errors printCrossValidation(std::span<const Example> examples)
{
	const HeldOutClassifiers along(examples, Axis::AlongTheCurve);
	const auto of = [&](Example::Kind kind) {
		std::vector<double> errors;
		for (const Example &example : examples) {
			if (example.kind == kind)
				errors.push_back(errorOf(example, along[example]));
		}
		return errors;
	};

	fmt::print("\n{:<34}{:>9}{:>9}{:>9}{:>15}\n", "AWB error in degrees, held out", "cases", "median", "mean",
		   "worst quarter");
	const Errors real = printRow("Real scenes", of(Example::Kind::Measured));
	printRow("Real scenes, on untuned chips", errorsOnUntunedChips(examples, along));
	printRow("Photographs, lit anew", of(Example::Kind::Photograph));
	printRow("Grey beside strong colours", of(Example::Kind::Drawn));
	return real;
}

} /* namespace parcam::awb */
