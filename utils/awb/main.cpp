/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* fit-awb: writes the source file of AWB's classifiers */

#include <fmt/ranges.h>

#include "parcam/base/file.h"

#include "fit.h"

namespace parcam::awb {
namespace {

constexpr std::string_view kSource = R"(/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Written by fit-awb. docs/white-balance.md has the command, and credits the scenes. */

#include "ipa/algorithms/awb/illuminant_classifier.h"

namespace parcam::ipa {{

/* clang-format off */
/* Histograms run from blue at the top to orange, and from green at the left to magenta. */
const IlluminantClassifier kTemperatureClassifier{{
{}}};

const IlluminantClassifier kTintClassifier{{
{}}};
/* clang-format on */

}} /* namespace parcam::ipa */
)";

std::string tableOf(std::span<const float> weights)
{
	constexpr size_t kColumns = ipa::SceneColours::kFine.tints;

	std::string text;
	for (size_t i = 0; i < weights.size(); i += kColumns)
		text += fmt::format("\t{:7.3f},\n",
				    fmt::join(weights.subspan(i, std::min(kColumns, weights.size() - i)), ", "));
	return text;
}

std::string histogramsOf(std::span<const float> weights)
{
	constexpr size_t kBins = ipa::SceneColours::kFineBins;

	return fmt::format("\t/* Zones. */\n{}\t/* Edges. */\n{}\t/* Highlights. */\n{}"
			   "\t/* The four guesses, three lines each: three tints for each warmth. */\n{}",
			   tableOf(weights.first(kBins)), tableOf(weights.subspan(kBins, kBins)),
			   tableOf(weights.subspan(2 * kBins, kBins)), tableOf(weights.subspan(3 * kBins)));
}

std::string sourceOf(std::span<const float> weights)
{
	constexpr size_t kBins = ipa::SceneColours::kBins;

	return fmt::format("\t/* Under any light. */\n{}\n"
			   "\t/* Half of this is added under a lamp, and taken away by day. */\n{}\n"
			   "\t/* Lights, from 14000 to 1800 K. */\n{}",
			   histogramsOf(weights.first(kBins)), histogramsOf(weights.subspan(kBins, kBins)),
			   tableOf(weights.subspan(2 * kBins)));
}

Status run(const std::string &folder, const std::string &output)
{
	const Result<std::vector<Example>> examples = loadExamples(folder);
	PARCAM_TRY(examples);

	PARCAM_TRY(writeFile(output, fmt::format(kSource, sourceOf(fitClassifier(*examples, Axis::AlongTheCurve)),
						 sourceOf(fitClassifier(*examples, Axis::AcrossTheCurve)))));
	printCrossValidation(*examples);
	return {};
}

} /* namespace */
} /* namespace parcam::awb */

int main(int argc, char **argv)
{
	if (argc != 3 || argv[1][0] == '-') {
		fmt::print(stderr, "Usage: fit-awb SCENES ipa/algorithms/awb/illuminant_classifier_weights.cpp\n"
				   "SCENES has a folder named lights, as docs/white-balance.md describes.\n");
		return EXIT_FAILURE;
	}

	const parcam::Status status = parcam::awb::run(argv[1], argv[2]);
	if (!status)
		fmt::print(stderr, "{}\n", status.error().message);
	return status ? EXIT_SUCCESS : EXIT_FAILURE;
}
