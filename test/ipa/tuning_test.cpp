/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuning file */

#include "parcam/base/paths.h"

#include "ipa/controller.h"

#include "support/matchers.h"

namespace parcam::ipa {
namespace {

using testing::HasSubstr;

std::string problem(const std::string &text)
{
	const Result<yaml::Document> tuning = yaml::Document::parse(text, "my.yaml");
	return tuning ? test::messageOf(Controller::create(*tuning)) : tuning.error().message;
}

TEST(Tuning, EverySensorShipsAValidFile)
{
	for (std::string_view name : sensor::sensorNames())
		EXPECT_OK(Controller::create(paths::tuningFile(name)));
	EXPECT_OK(Controller::create(paths::tuningFile("uncalibrated")));
}

TEST(Tuning, OnlyTheVersionIsRequired)
{
	EXPECT_EQ(problem("version: 1"), "");
	EXPECT_THAT(problem("agc: {}"), HasSubstr("my.yaml:1: version: missing"));
}

TEST(Tuning, AMistakeNamesItsKey)
{
	const std::vector<std::pair<std::string, std::string>> cases{
		{ "agc: { target: 18 }", "agc.target: '18' is not allowed; expected a number from 0.01 to 0.9" },
		{ "agc: { traget: 0.2 }", "did you mean 'target'" },
		{ "agc: { metering_modes: { custom: [[1, 2], [1]] } }", "custom[1]: has 1 numbers; expected 2" },
		{ "agc: { exposure_modes: { short: { stages: [{ exposure_us: 9, gain: 2 }, { exposure_us: 5, gain: 2 }] } } }",
		  "stages[1].exposure_us: '5' is not allowed" },
		{ "awb: { curve: [{ kelvin: 3000, red: 1 }] }", "awb.curve[0].blue: missing" },
		{ "awb: { modes: { cloudy: [8000, 7000] } }", "awb.modes.cloudy: is the wrong way round" },
		{ "ccm: { matrices: [{ kelvin: 3000, matrix: [1, 0, 0] }] }", "matrix: has 3 numbers; expected 9" },
		{ "tone: { curve: [[0, 0.5], [1, 0.4]] }", "tone.curve[1]: expected [input, output]" },
	};

	for (const auto &[text, message] : cases)
		EXPECT_THAT(problem("version: 1\n" + text), HasSubstr(message));
}

} /* namespace */
} /* namespace parcam::ipa */
