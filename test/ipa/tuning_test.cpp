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
		{ "agc: { exposure_modes: { short: { stages: [{ exposure_us: 9, gain: 2 }, { exposure_us: 5, gain: 2 "
		  "}] } } }",
		  "stages[1].exposure_us: '5' is not allowed" },
		{ "awb: { curve: [{ kelvin: 3000, red: 1 }] }", "awb.curve[0].blue: missing" },
		{ "awb: { modes: { cloudy: [8000, 7000] } }", "awb.modes.cloudy: is the wrong way round" },
		{ "ccm: { matrices: [{ kelvin: 3000, matrix: [1, 0, 0] }] }", "matrix: has 3 numbers; expected 9" },
		{ "tone: { curve: [[0, 0.5], [1, 0.4]] }", "tone.curve[1]: expected [input, output]" },
		{ "defects: { size: 8x8, pixels: [[1, 2], [8, 0]] }",
		  "defects.pixels[1]: expected [x, y], whole numbers inside 8x8" },
		{ "columns: { size: 4x4, offsets: [0, 0] }", "columns.offsets: has 2 numbers; expected 4" },
		{ "shading: { grid: 1x5 }", "shading.grid: expected from 2x2" },
		{ "shading: { grid: 2x2, tables: [{ green: [1, 1, 1] }] }", "green: has 3 numbers; expected 4" },
		{ "shading: { grid: 2x2, tables: [{ red: [1, 1, 1, 1] }] }", "shading.tables[0].green: missing" },
	};

	for (const auto &[text, message] : cases)
		EXPECT_THAT(problem("version: 1\n" + text), HasSubstr(message));
}

} /* namespace */
} /* namespace parcam::ipa */
