/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits AWB's filter, and scores it on scenes that the fit has not seen */

#include "fit.h"

#include <cmath>
#include <numbers>
#include <numeric>
#include <valarray>

namespace parcam::awb {

namespace {

using Vector = std::valarray<double>;

/* That of AwbAuto. */
constexpr sensor::Range<double> kSearched{ 2500, 8000 };
constexpr size_t kWeights = ipa::LightFilter().size();
/* A large collection has more runs than this, and holds several out at a time. */
constexpr unsigned int kMaxFolds = 15;
/* Drawn scenes are many and alike. */
constexpr double kDrawnWeight = 0.4;

/* An example's candidates, and the probability that each should get. */
struct Lesson {
	explicit Lesson(const Example &example)
		: run(example.run), weight(example.kind == Example::Kind::Drawn ? kDrawnWeight : 1.0),
		  candidates(example.finder.candidates(example.zones, kSearched)), wanted(candidates.size())
	{
		/* About the error of a measured light. */
		constexpr double kTolerance = 0.02;

		for (size_t i = 0; i < candidates.size(); i++) {
			const ipa::Chroma white = candidates[i].white;
			wanted[i] =
				-std::pow(std::hypot(white.red - example.light.red, white.blue - example.light.blue) /
						  kTolerance,
					  2) /
				2;
		}
		wanted = std::exp(wanted - wanted.max());
		wanted /= wanted.sum();
	}

	unsigned int run;
	double weight;
	std::vector<ipa::IlluminantFinder::Candidate> candidates;
	Vector wanted;
};

struct Point {
	Vector weights;
	double loss;
	Vector gradient;
};

ipa::LightFilter toFilter(const Vector &weights)
{
	ipa::LightFilter filter;
	std::copy_n(std::begin(weights), kWeights, filter.begin());
	return filter;
}

/* The cross-entropy of the lessons, and a penalty on large weights. It is convex. */
Point evaluate(std::span<const Lesson *const> lessons, const Vector &weights)
{
	constexpr double kPenalty = 0.15;

	const ipa::LightFilter filter = toFilter(weights);
	Point point{ weights, kPenalty * (weights * weights).sum() / 2, kPenalty * weights };

	for (const Lesson *lesson : lessons) {
		Vector scores(lesson->candidates.size());
		for (size_t i = 0; i < scores.size(); i++)
			scores[i] = ipa::applyFilter(filter, lesson->candidates[i].features);
		scores -= scores.max();
		scores -= std::log(std::exp(scores).sum());
		point.loss -= lesson->weight * (lesson->wanted * scores).sum();

		ipa::LightFilter slope{};
		for (size_t i = 0; i < scores.size(); i++) {
			const auto surplus = static_cast<float>(std::exp(scores[i]) - lesson->wanted[i]);
			/* Most candidates are rightly ruled out. */
			for (size_t k = 0; std::abs(surplus) > 1e-6F && k < kWeights; k++)
				slope[k] += surplus * lesson->candidates[i].features[k];
		}
		for (size_t k = 0; k < kWeights; k++)
			point.gradient[k] += lesson->weight * slope[k];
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

ipa::LightFilter learn(std::span<const Lesson> all, std::optional<unsigned int> heldOut)
{
	constexpr unsigned int kMaxSteps = 100;
	constexpr unsigned int kMaxRetreats = 8;
	constexpr double kLeastProgress = 1e-5;

	std::vector<const Lesson *> lessons;
	for (const Lesson &lesson : all) {
		if (lesson.run % kMaxFolds != heldOut)
			lessons.push_back(&lesson);
	}

	std::vector<Point> path{ evaluate(lessons, Vector(kWeights)) };
	while (path.size() <= kMaxSteps) {
		const Point &here = path.back();
		Vector step = nextStep(path);
		Point next = evaluate(lessons, here.weights + step);
		for (unsigned int i = 0; i < kMaxRetreats && !(next.loss < here.loss); i++)
			next = evaluate(lessons, here.weights + (step /= 3));

		if (!(next.loss < (1 - kLeastProgress) * here.loss))
			break;
		path.push_back(std::move(next));
	}
	return toFilter(path.back().weights);
}

double errorOf(const Example &example, const ipa::LightFilter &filter)
{
	ipa::IlluminantFinder finder = example.finder;
	finder.setFilter(filter);
	const ipa::WhiteBalance found =
		finder.find(example.zones, kSearched).value_or(finder.atTemperature(ipa::WhiteBalance().kelvin));

	const Vector white{ 1 / found.redGain, 1.0, 1 / found.blueGain };
	const Vector light{ std::exp(example.light.red), 1.0, std::exp(example.light.blue) };
	const double cosine = (white * light).sum() / std::sqrt((white * white).sum() * (light * light).sum());
	return std::acos(std::min(cosine, 1.0)) * 180 / std::numbers::pi;
}

void printRow(std::string_view name, std::vector<double> errors)
{
	if (errors.empty())
		return;

	std::ranges::sort(errors, std::greater());
	const auto meanOfWorst = [&](size_t count) {
		return std::accumulate(errors.data(), errors.data() + count, 0.0) / static_cast<double>(count);
	};
	fmt::print("{:<34}{:>9}{:>9.2f}{:>9.2f}{:>15.2f}\n", name, errors.size(),
		   (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2, meanOfWorst(errors.size()),
		   meanOfWorst((errors.size() + 3) / 4));
}

} /* namespace */

ipa::LightFilter fitFilter(std::span<const Example> examples)
{
	return learn(std::vector<Lesson>(examples.begin(), examples.end()), std::nullopt);
}

std::vector<double> crossValidate(std::span<const Example> examples)
{
	const std::vector<Lesson> lessons(examples.begin(), examples.end());
	std::array<std::optional<ipa::LightFilter>, kMaxFolds> filters;
	std::vector<double> errors;

	for (const Example &example : examples) {
		const unsigned int fold = example.run % kMaxFolds;
		if (!filters[fold])
			filters[fold] = learn(lessons, fold);
		errors.push_back(errorOf(example, *filters[fold]));
	}
	return errors;
}

void printCrossValidation(std::span<const Example> examples)
{
	const std::vector<double> errors = crossValidate(examples);
	const auto of = [&](Example::Kind kind) {
		std::vector<double> some;
		for (size_t i = 0; i < examples.size(); i++) {
			if (examples[i].kind == kind)
				some.push_back(errors[i]);
		}
		return some;
	};

	fmt::print("\n{:<34}{:>9}{:>9}{:>9}{:>15}\n", "AWB error in degrees, held out", "cases", "median", "mean",
		   "worst quarter");
	printRow("Real scenes", of(Example::Kind::Measured));
	printRow("Photographs, lit anew", of(Example::Kind::Photograph));
	printRow("Grey beside strong colours", of(Example::Kind::Drawn));
}

} /* namespace parcam::awb */
