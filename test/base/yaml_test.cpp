/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Typed reading of YAML */

#include "parcam/base/yaml.h"

#include <functional>

#include "support/matchers.h"

namespace parcam::yaml {
namespace {

using testing::HasSubstr;

std::string problem(std::string_view text, const std::function<void(const Node &)> &read = [](const Node &) {})
{
	const Result<Document> document = Document::parse(text, "dir/my.yaml");
	if (!document)
		return document.error().message;

	read(document->root());
	return test::messageOf(document->finish());
}

void readLux(const Node &root)
{
	root["light"]["lux"].number(0, 1000, 0);
}

std::string utf16(std::string_view text, bool bigEndian)
{
	std::string bytes = bigEndian ? "\xfe\xff" : "\xff\xfe";
	for (char letter : text)
		bytes += bigEndian ? std::string{ '\0', letter } : std::string{ letter, '\0' };
	return bytes;
}

TEST(Yaml, ReadsFilesAsPeopleSaveThem)
{
	const std::vector<std::string> forms{
		"lux: 26\nsensor: imx322\n",
		"\xef\xbb\xbflux: 26\nsensor: imx322\n",
		"lux: 26\r\nsensor: imx322\r\n",
		"lux :   0x1A  \nsensor: ' imx322 '  ",
		"---\nLux: \"26\"\nSENSOR: IMX322\n---\n",
		"lux: +2.6e1\u00a0\nsensor: imx322",
		utf16("lux: 26\r\nsensor: imx322\r\n", false),
		utf16("lux: 26\nsensor: imx322\n", true),
	};

	for (const std::string &form : forms) {
		const auto read = [](const Node &root) {
			EXPECT_EQ(root["lux"].integer<int>(0, 100, 0), 26);
			EXPECT_EQ(root["sensor"].choice<int>({ { "vvl1070", 1 }, { "imx322", 2 } }, 0), 2);
		};
		EXPECT_EQ(problem(form, read), "") << form;
	}
}

TEST(Yaml, AWrongValueNamesFileLineKeyAndRange)
{
	EXPECT_EQ(problem("\nlight:\n  lux: bright", readLux),
		  "dir/my.yaml:3: light.lux: 'bright' is not allowed; expected a number from 0 to 1000");
	EXPECT_THAT(problem("light: { lux: 1001 }", readLux), HasSubstr("'1001' is not allowed"));
	EXPECT_THAT(problem("light: { lux: nan }", readLux), HasSubstr("'nan' is not allowed"));
	EXPECT_THAT(problem("light: { lux: [1] }", readLux), HasSubstr("a list is not allowed"));
	EXPECT_THAT(problem("light:\n lux: 1,5", readLux), HasSubstr("with a decimal point"));
	EXPECT_THAT(problem("light: 4", readLux), HasSubstr("light: '4' is not allowed; expected keys and values"));
}

TEST(Yaml, AnUnknownKeyComesWithTheNearestKnownOne)
{
	EXPECT_EQ(problem("light:\n  luxx: 4", readLux),
		  "dir/my.yaml:2: light.luxx: unknown key (did you mean 'lux'?); expected lux");
}

TEST(Yaml, AMisspeltKeyExplainsAMissingOne)
{
	const auto read = [](const Node &root) { root["sensor"].required("a name").text(); };
	EXPECT_THAT(problem("snesor: x", read), HasSubstr("snesor: unknown key (did you mean 'sensor'?)"));
	EXPECT_THAT(problem("", read), HasSubstr("sensor: missing; expected a name"));
}

TEST(Yaml, RefusesWhatItCannotReadFaithfully)
{
	EXPECT_THAT(problem("a: 1\nA: 2"), HasSubstr("my.yaml:2: A: given twice"));
	EXPECT_THAT(problem("a: &x 1\nb: *x"), HasSubstr("aliases are not supported"));
	EXPECT_THAT(problem("a: 1\n---\nb: 2"), HasSubstr("a second YAML document"));
	EXPECT_THAT(problem("a:\n\tb: 2"), HasSubstr("my.yaml:2: not valid YAML"));
	EXPECT_THAT(problem("a: 1\nb:\u00a02\nc: 3"), HasSubstr("line 2 has a no-break space"));
	EXPECT_THAT(problem("a: caf\xe9 noir"), HasSubstr("save the file as UTF-8"));
	EXPECT_THAT(problem(std::string(100000, '[')), HasSubstr("limit of 16 levels"));
}

TEST(Yaml, PathsAreRelativeToTheFile)
{
	const auto read = [](const Node &root) {
		EXPECT_EQ(root["a"].path(), "dir/x.png");
		EXPECT_EQ(root["b"].path(), "/x.png");
	};
	EXPECT_EQ(problem("a: x.png\nb: /x.png", read), "");
}

TEST(Yaml, ADumpReadsBack)
{
	const Result<Document> first = Document::parse("a: ['say \"{x}\" \\ ,', 2]\nb:", "first");
	ASSERT_OK(first);

	const auto read = [](const Node &root) {
		EXPECT_EQ(root["a"].items().at(0).text(), "say \"{x}\" \\ ,");
		EXPECT_FALSE(root["b"]);
	};
	EXPECT_EQ(problem(first->root().dump(), read), "");
}

} /* namespace */
} /* namespace parcam::yaml */
