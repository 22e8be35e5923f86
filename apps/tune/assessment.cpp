/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a calibration does beside its base, and on charts that it has not seen */

#include "assessment.h"

#include <algorithm>

#include "ipa/tuning.h"

#include "steps.h"

namespace parcam::tune {

namespace {

struct Trial {
	std::string_view section;
	Balance balance;
	std::string_view measure;
	/* A smaller difference is chance. AWB's error depends on each scene, and so scatters most. */
	double margin;
};

/* The sections that come from the charts' colours, each before those that depend on it. */
constexpr std::array<Trial, 3> kTrials{ {
	{ "awb", Balance::Automatic, "an error in degrees", 1.0 },
	{ "flare", Balance::OfChart, "a mean CIEDE2000", 0.02 },
	{ "ccm", Balance::OfChart, "a mean CIEDE2000", 0.02 },
} };

std::vector<Section> lessSection(std::vector<Section> sections, std::string_view name)
{
	std::erase_if(sections, [&](const Section &section) { return section.name == name; });
	return sections;
}

std::string keptWarning(std::string_view section, std::string_view measure, double base, double tuned)
{
	return fmt::format("{} stays as the base has it, which does better: {} of {:.2f} against {:.2f}. "
			   "--force writes it all the same.",
			   section, measure, base, tuned);
}

} /* namespace */

Assessment::Assessment(const Calibration &calibration, const yaml::Node &base)
	: calibration_(calibration), base_(base), folds_(calibration.charts.size())
{
	for (size_t chart = 0; chart < folds_.size() && folds_.size() > 1; chart++) {
		Calibration others = calibration;
		others.charts.erase(others.charts.begin() + static_cast<ptrdiff_t>(chart));
		if (fitColour(others))
			folds_[chart] = sectionsOf(others);
	}
}

/* Those sections, as they would be had that chart not been shot. */
std::optional<std::vector<Section>> Assessment::without(size_t chart, std::vector<Section> sections) const
{
	const std::optional<std::vector<Section>> &fold = folds_[chart];
	if (!fold)
		return std::nullopt;

	for (const Trial &trial : kTrials) {
		const auto own = std::ranges::find(sections, trial.section, &Section::name);
		const auto other = std::ranges::find(*fold, trial.section, &Section::name);
		if (own != sections.end() && other != fold->end())
			*own = *other;
		else if (own != sections.end())
			sections.erase(own);
	}
	return sections;
}

bool Assessment::liesAmongOthers(size_t chart) const
{
	const std::vector<Chart> &charts = calibration_.charts;
	const auto onSide = [&](double side) {
		return std::ranges::any_of(charts, [&](const Chart &other) {
			return &other != &charts[chart] &&
			       side * (mired(other.kelvin) - mired(charts[chart].kelvin)) > -kSameLight;
		});
	};
	return onSide(1.0) && onSide(-1.0);
}

Result<Proof> Assessment::proofOf(size_t chart, std::vector<Section> sections, Balance balance)
{
	/* A tone curve is a taste, and no error. */
	sections.push_back({ "tone", "", { { "curve", "" }, { "enabled", "" } } });

	const std::tuple key(chart, balance, writeTuning(base_, sections, "A trial."));
	if (const auto known = proofs_.find(key); known != proofs_.end())
		return known->second;

	const Result<yaml::Document> tuning = ipa::parseTuning(std::get<std::string>(key), "a trial tuning", {});
	PARCAM_TRY(tuning);
	Result<Proof> proof = prove(calibration_.charts[chart], *tuning, balance);
	PARCAM_TRY(proof);

	proof->picture = {};
	return proofs_[key] = *proof;
}

Result<Score> Assessment::scoreOf(size_t chart, const std::vector<Section> &sections)
{
	const Result<Proof> colour = proofOf(chart, sections, Balance::OfChart);
	PARCAM_TRY(colour);
	if (calibration_.mono())
		return Score{ *colour };

	const Result<Proof> automatic = proofOf(chart, sections, Balance::Automatic);
	PARCAM_TRY(automatic);
	return Score{ *colour, automatic->balanceError };
}

/*
 * A fit flatters the chart that it was made from, so each chart is left out of
 * its own trial. But not the warmest or the coolest: the others would have to
 * extrapolate to it, which the finished tuning does not.
 */
Result<double> Assessment::fairError(const std::vector<Section> &sections, Balance balance)
{
	double sum = 0.0;
	for (size_t chart = 0; chart < folds_.size(); chart++) {
		const Result<Proof> proof =
			proofOf(chart, liesAmongOthers(chart) ? without(chart, sections).value_or(sections) : sections,
				balance);
		PARCAM_TRY(proof);
		sum += balance == Balance::OfChart ? proof->meanError : proof->balanceError;
	}
	return sum / static_cast<double>(folds_.size());
}

Result<std::vector<std::string>> Assessment::dropWorse(std::vector<Section> &sections)
{
	constexpr double kUnevennessMargin = 0.001;
	const auto has = [&](std::string_view name) { return std::ranges::count(sections, name, &Section::name); };

	std::vector<std::string> warnings;
	if (const auto [base, tuned] = calibration_.unevenness; has("shading") && tuned > base + kUnevennessMargin) {
		warnings.push_back(keptWarning("shading", "an unevenness in percent", 100 * base, 100 * tuned));
		sections = lessSection(sections, "shading");
	}

	for (const Trial &trial : kTrials) {
		if (!has(trial.section))
			continue;

		const Result<double> tuned = fairError(sections, trial.balance);
		PARCAM_TRY(tuned);
		const Result<double> base = fairError(lessSection(sections, trial.section), trial.balance);
		PARCAM_TRY(base);

		if (*tuned > *base + trial.margin) {
			warnings.push_back(keptWarning(trial.section, trial.measure, *base, *tuned));
			sections = lessSection(sections, trial.section);
		}
	}
	return warnings;
}

Result<std::vector<Comparison>> Assessment::compare(const std::vector<Section> &sections)
{
	std::vector<Comparison> comparisons;
	for (size_t chart = 0; chart < folds_.size(); chart++) {
		const Result<Score> base = scoreOf(chart, {});
		PARCAM_TRY(base);
		const Result<Score> tuned = scoreOf(chart, sections);
		PARCAM_TRY(tuned);
		comparisons.push_back({ &calibration_.charts[chart], *base, *tuned, {} });

		if (const std::optional<std::vector<Section>> others = without(chart, sections)) {
			const Result<Score> unseen = scoreOf(chart, *others);
			PARCAM_TRY(unseen);
			comparisons.back().unseen = *unseen;
		}
	}
	return comparisons;
}

} /* namespace parcam::tune */
