/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tuning file */

#include "ipa/tuning.h"

#include "parcam/base/paths.h"

#include "ipa/controller.h"
#include "ipa/provenance.h"

#include "support/matchers.h"
#include "support/scratch.h"

namespace parcam::ipa {
namespace {

using testing::HasSubstr;

std::string problem(const std::string &text)
{
	const Result<yaml::Document> tuning = parseTuning(text, "my.yaml", "imx322");
	return tuning ? test::messageOf(Controller::create(*tuning)) : tuning.error().message;
}

TEST(Tuning, EverySensorShipsAValidFile)
{
	for (std::string_view name : sensor::sensorNames())
		EXPECT_OK(Controller::create(paths::tuningFile(name), name));
	EXPECT_OK(Controller::create(paths::tuningFile("uncalibrated"), {}));
}

TEST(Tuning, NoKeyIsRequired)
{
	for (const char *text : { "", "version: 1", "agc: {}", "base: none", "base:" })
		EXPECT_EQ(problem(text), "") << text;
	EXPECT_THAT(problem("version: 2"), HasSubstr("my.yaml:1: version: '2' is not allowed"));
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

/* Each value by its full key. */
using Values = std::map<std::string, std::string>;

Values flatten(const yaml::Node &node, const std::string &key = "")
{
	if (!node.isMapping())
		return { { key, node.dump() } };

	Values values;
	for (const auto &[name, child] : node.entries())
		values.merge(flatten(child, key.empty() ? name : key + '.' + name));
	return values;
}

/* What one file says by itself. */
Values written(const std::string &path)
{
	Values values = flatten(yaml::Document::load(path)->root());
	values.erase("base");
	return values;
}

class TuningBase : public testing::Test
{
protected:
	Values merged(std::string_view text, std::string_view sensor = "imx322") const
	{
		const Result<yaml::Document> tuning = loadTuning(scratch_.write("my.yaml", text), sensor);
		EXPECT_OK(tuning);
		if (!tuning)
			return {};
		EXPECT_OK(Controller::create(*tuning));
		return flatten(tuning->root());
	}

	std::string refusal(std::string_view text) const
	{
		return test::messageOf(Controller::create(scratch_.write("my.yaml", text), "imx322"));
	}

	test::Scratch scratch_;
};

TEST_F(TuningBase, OneKeyChangesOneThing)
{
	std::map<std::string_view, std::string_view> files{ { "", "uncalibrated" }, { "../x", "uncalibrated" } };
	for (std::string_view name : sensor::sensorNames())
		files[name] = name;

	for (const auto &[sensor, file] : files) {
		Values expected = written(paths::tuningFile(file));
		expected["agc.target"] = "\"0.25\"";
		EXPECT_EQ(merged("AGC: { target: 0.25 }", sensor).size(), expected.size()) << sensor;
		EXPECT_EQ(merged("agc: { target: 0.25 }", sensor), expected) << sensor;
	}
}

TEST_F(TuningBase, TheFileNamesTheSensorIfNothingElseDoes)
{
	EXPECT_EQ(merged("sensor: vvl1070", ""), written(paths::tuningFile("vvl1070")));
	EXPECT_EQ(merged("sensor: vvl1070")["shading.size"], "\"1920x1080\"");
}

TEST_F(TuningBase, AShippedFileInheritsNothing)
{
	std::vector<std::string_view> names{ "uncalibrated" };
	std::ranges::copy(sensor::sensorNames(), std::back_inserter(names));

	for (std::string_view name : names) {
		const std::string path = paths::tuningFile(name);
		for (std::string_view sensor : names)
			EXPECT_EQ(flatten(loadTuning(path, sensor)->root()), written(path)) << name << sensor;
	}
}

TEST_F(TuningBase, EachBaseIsFoundFromTheFileThatNamesIt)
{
	std::filesystem::create_directory(scratch_.path("lens"));
	scratch_.write("lens/wide.yaml", "base: any.yaml\nagc: { target: 0.2, cut_ev: 2 }");
	scratch_.write("lens/any.yaml", "base: None\nagc: { target: 0.1, cut_ev: 1, max_gain: 8 }");

	EXPECT_EQ(merged("base: lens/wide.yaml\nagc: { target: 0.3 }"),
		  (Values{ { "agc.target", "\"0.3\"" }, { "agc.cut_ev", "\"2\"" }, { "agc.max_gain", "\"8\"" } }));

	scratch_.write("lens/any.yaml", "");
	EXPECT_TRUE(merged("base: lens/wide.yaml").contains("awb.curve"));
}

TEST_F(TuningBase, ListsAndOtherFormsReplace)
{
	scratch_.write("b.yaml", "flicker: { hz: [100, 120] }\n"
				 "agc: { metering_modes: { spot: { radius: 1 }, custom: [[1]] } }");
	Values values = merged("base: b.yaml\nflicker: { hz: [50] }\n"
			       "agc: { metering_modes: { spot: [[2]], custom: { floor: 0 } } }");

	EXPECT_EQ(values["flicker.hz"], "[\"50\"]");
	EXPECT_EQ(values["agc.metering_modes.spot"], "[[\"2\"]]");
	EXPECT_EQ(values["agc.metering_modes.custom.floor"], "\"0\"");
}

TEST_F(TuningBase, NullDropsWhatIsInheritedAndABlankDoesNot)
{
	EXPECT_FALSE(merged("lux: ~").contains("lux.full_scale"));
	EXPECT_EQ(merged("awb: { curve: null }")["awb.curve"], "~");
	EXPECT_EQ(merged("awb:\n  # enabled: false\nlux:\n  full_scale:\n"), written(paths::tuningFile("imx322")));
}

TEST_F(TuningBase, ATableKeepsItsOwnDimensions)
{
	/* The default grid, where the sensor's own file has 9x7. */
	std::string gains = "1";
	for (int node = 1; node < 17 * 13; node++)
		gains += ", 1";
	EXPECT_FALSE(merged("shading: { tables: [{ green: [" + gains + "] }] }").contains("shading.grid"));
	EXPECT_FALSE(merged("shading: { grid: 5x5 }").contains("shading.tables"));
	EXPECT_EQ(merged("shading: { grid: 9x7 }"), written(paths::tuningFile("imx322")));

	scratch_.write("b.yaml", "defects: { size: 4x4, pixels: [[1, 1]] }\ncolumns: { size: 2x2, offsets: [0, 0] }");
	EXPECT_EQ(refusal("base: b.yaml\ndefects: { pixels: [[9, 9]] }\ncolumns: { offsets: [0, 0, 0] }"), "");
}

TEST_F(TuningBase, ACurveOrATableOfOnesOwnIsTrusted)
{
	Values values = merged("awb: { max_tint: 0.1 }\nshading: { strength: 0.5 }");
	EXPECT_EQ(values["awb.nominal"], "\"true\"");
	EXPECT_EQ(values["shading.simulated"], "\"true\"");

	values = merged("awb: { curve: [{ kelvin: 3000, red: 1, blue: 1 }] }\n"
			"shading: { grid: 2x2, tables: [{ green: [1, 1, 1, 2] }] }");
	EXPECT_FALSE(values.contains("awb.nominal"));
	EXPECT_FALSE(values.contains("shading.simulated"));
}

TEST_F(TuningBase, AWholeNoiseModelInheritsNoFloor)
{
	EXPECT_FALSE(merged("noise: { shot: 1e-4, read: 3e-4 }").contains("noise.floor"));
	EXPECT_TRUE(merged("noise: { shot: 1e-4 }").contains("noise.floor"));
}

TEST_F(TuningBase, AMistakeNamesTheFileThatHoldsIt)
{
	const std::vector<std::pair<std::string, std::string>> cases{
		{ "\n\nagc: { target: 18 }", "b.yaml:3: agc.target: '18' is not allowed" },
		{ "\nagc: { traget: 0.2 }", "b.yaml:2: agc.traget: unknown key" },
		{ "\nbse: none", "b.yaml:2: bse: unknown key (did you mean 'base'?)" },
		{ "awb:\n  curve: [{ kelvin: 3000, red: 1 }]", "b.yaml:2: awb.curve[0].blue: missing" },
		{ "shading: 3", "b.yaml:1: shading: '3' is not allowed" },
		{ "version: 2", "b.yaml:1: version: '2' is not allowed" },
		{ "version: 2.0\nalgorithms: []", "b.yaml:1: this is a Raspberry Pi or libcamera tuning" },
		{ "[1, 2]", "b.yaml:1: a list is not allowed" },
		{ "a: b: c", "b.yaml:1: not valid YAML" },
		{ "base: [a, b]", "b.yaml:1: base: a list is not allowed" },
		{ "\nbase: absent.yaml", "b.yaml:2: base: " },
		{ "base: .", "b.yaml:1: base: " },
		{ "base: b.yaml", "b.yaml:1: base: leads back to" },
		{ "base: ./my.yaml", "b.yaml:1: base: leads back to" },
	};

	for (const auto &[text, message] : cases) {
		scratch_.write("b.yaml", text);
		EXPECT_THAT(refusal("version: 1\nbase: b.yaml\nagc: { cut_ev: 1 }"), HasSubstr(message));
	}

	EXPECT_THAT(refusal("\nnoise:\n  shot: 7"), HasSubstr("my.yaml:3: noise.shot"));
	EXPECT_THAT(refusal("\nshading: off"), HasSubstr("my.yaml:2: shading"));
}

TEST_F(TuningBase, AnInheritedNameDoesNotHideAnotherSensorsTable)
{
	const auto warning = [&](std::string_view text) {
		const Result<yaml::Document> tuning = loadTuning(scratch_.write("my.yaml", text), "imx322");
		return otherSensorWarning(tuning->root(), "imx322", { 1920, 1080 }).value_or("");
	};

	EXPECT_EQ(warning("agc: { target: 0.25 }"), "");
	EXPECT_THAT(warning("defects: { size: 8x8, pixels: [] }"), HasSubstr("my.yaml:1: defects.size"));
	EXPECT_THAT(warning("base: " + paths::tuningFile("vvl1070")), HasSubstr("is for the vvl1070"));
}

TEST_F(TuningBase, SavedFilesOpenWhole)
{
	const std::string folder = PARCAM_SOURCE_FOLDER "/test/compatibility/v1/";
	const Values whole = written(folder + "tuning.yaml");

	for (std::string_view sensor : sensor::sensorNames()) {
		Values values = flatten(loadTuning(folder + "tuning.yaml", sensor)->root());
		values.erase("sensor");
		EXPECT_EQ(values, whole) << sensor;
	}

	Values expected = whole;
	expected["agc.target"] = "\"0.25\"";
	expected["flicker.hz"] = "[\"100\"]";
	expected["shading.enabled"] = "\"false\"";
	expected["tone.curve"] = "~";
	expected["sensor"] = "\"imx322\"";
	EXPECT_EQ(flatten(loadTuning(folder + "based-tuning.yaml", "imx322")->root()), expected);
	EXPECT_OK(Controller::create(folder + "based-tuning.yaml", "imx322"));
}

} /* namespace */
} /* namespace parcam::ipa */
