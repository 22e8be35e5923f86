/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the simulator says of a chip that it has drawn */

#pragma once

#include <map>

#include "parcam/sim/simulator.h"

#include "matchers.h"
#include "scratch.h"

namespace parcam::test {

class TruthFile
{
public:
	TruthFile(const std::string &sensor, const std::string &chip)
	{
		const Scratch scratch;
		const std::string path = scratch.path("truth.yaml");
		const std::string keys = fmt::format("{{ scene: flat, truth: {}, {} }}", path, chip);
		const auto board = yaml::Document::parse(keys, "board.yaml");
		const auto simulator = sim::Simulator::create(sensor, board->root());
		EXPECT_OK(board->finish());

		capture::ReceiverFormat format;
		format.raster.size = { 4, 4 };
		EXPECT_OK(simulator->receiver().start(format));

		const Result<yaml::Document> document = yaml::Document::load(path);
		EXPECT_OK(document);
		for (const auto &[key, node] : document->root()["options"].entries())
			options[key] = node.isMapping() ? flow(node) : node.text();
		for (const yaml::Node &defect : document->root()["defects"].items()) {
			if (defect["leak"].number(0.0, 1e6, 0.0) > 0.0)
				hotPixels.emplace_back(defect["x"].integer<int>(0, 9999, 0),
						       defect["y"].integer<int>(0, 9999, 0));
		}
	}

	std::string camera(const std::string &sensor, const std::string &more) const
	{
		std::string text = fmt::format("sensor: {}, options: {{ ", sensor);
		for (const auto &[key, value] : options)
			text += fmt::format("{}: {}, ", key, value);
		return text + more + " }";
	}

	std::map<std::string, std::string> options;
	/* In the default picture. */
	std::vector<std::pair<int, int>> hotPixels;

private:
	static std::string flow(const yaml::Node &mapping)
	{
		std::string text = "{ ";
		for (const auto &[key, node] : mapping.entries())
			text += fmt::format("{}: {}, ", key, node.text());
		return text + "}";
	}
};

} /* namespace parcam::test */
