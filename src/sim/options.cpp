/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulate mapping of a board file */

#include "options.h"

#include <filesystem>

#include "parcam/base/text.h"
#include "parcam/capture/start_delay.h"

namespace parcam::sim {

namespace {

Light readLight(const yaml::Node &node, Light light)
{
	light.lux = node["lux"].number(0.0, 1e7, light.lux);
	light.temperature = node["temperature"].number(1500.0, 20000.0, light.temperature);
	light.thermal = node["source"].choice<bool>({ { "thermal", true }, { "led", false } }, light.thermal);
	light.lampLux = node["lamp_lux"].number(0.0, 1e7, light.lampLux);
	return light;
}

std::vector<LightStep> readSteps(const yaml::Node &simulate)
{
	Light first = readLight(simulate, {});

	if (const yaml::Node flicker = simulate["flicker"]) {
		constexpr double kUsualDepth = 0.4;
		first.flicker.rate.hertz = flicker["hz"].number(1.0, 1e5, first.flicker.rate.hertz);
		first.flicker.depth = flicker["depth"].number(0.0, 1.0, kUsualDepth);
	}

	std::vector<LightStep> steps{ { 0, first, false } };

	for (const yaml::Node &item : simulate["light"].items()) {
		const yaml::Node frame = item["frame"].required("a frame's sequence number");
		const LightStep step{ frame.integer<uint32_t>(0, UINT32_MAX, 0),
				      readLight(item, steps.back().light), item["ramp"].boolean(false) };

		if (!item["lux"] && !item["temperature"] && !item["source"] && !item["lamp_lux"])
			item["lux"].required("lux, temperature, source or lamp_lux");

		if (steps.size() > 1 && step.frame <= steps.back().frame)
			frame.fail(
				fmt::format("steps must be in order; expected a frame after {}", steps.back().frame));
		else
			steps.push_back(step);
	}

	return steps;
}

/* A multiple of the typical amount, or a switch. */
double readAmount(const yaml::Node &node, double fallback)
{
	const std::string word = lowercase(node.text());
	for (std::string_view name : { "true", "false", "yes", "no", "on", "off" }) {
		if (word == name)
			return node.boolean(true) ? 1.0 : 0.0;
	}

	return node.number(0.0, 100.0, fallback);
}

Flaws readFlaws(const yaml::Node &simulate)
{
	const double usual = simulate["ideal"].boolean(false) ? 0.0 : 1.0;

	return {
		.seed = simulate["seed"].integer<uint32_t>(0, UINT32_MAX, 1),
		.noise = readAmount(simulate["noise"], usual),
		.shading = readAmount(simulate["shading"], usual),
		.defects = readAmount(simulate["defects"], usual),
		.darkCurrent = readAmount(simulate["dark_current"], usual),
		.blackError = readAmount(simulate["black_error"], usual),
		.poisson = simulate["poisson"].boolean(false),
	};
}

std::shared_ptr<Scene> readScene(const yaml::Node &node)
{
	const Result<std::shared_ptr<Scene>> scene = Scene::open(node.text("chart"), node.path());
	if (scene)
		return *scene;

	node.fail(scene.error().message);
	return nullptr;
}

std::string readOutput(const yaml::Node &node)
{
	const std::filesystem::path path = node.path();
	std::error_code ignored;

	if (path.has_parent_path() && !std::filesystem::is_directory(path.parent_path(), ignored))
		node.fail(fmt::format("there is no folder {}; expected a file in a folder that exists",
				      path.parent_path().string()));
	else if (std::filesystem::is_directory(path, ignored))
		node.fail(fmt::format("{} is a folder; expected a file name", path.string()));

	return path;
}

const ReceiverRules *readReceiver(const yaml::Node &node)
{
	std::vector<std::string_view> names;
	names.reserve(kReceivers.size());
	for (const ReceiverRules &rules : kReceivers)
		names.push_back(rules.name);
	return &kReceivers[node.index(names, 0)];
}

} /* namespace */

Options readOptions(const yaml::Node &simulate)
{
	using capture::StartDelay;

	const ReceiverRules *receiver = readReceiver(simulate["receiver"]);
	const StartDelay usualDelay = receiver->input == ReceiverRules::Input::Csi2 ? StartDelay::kThroughBridge
										    : StartDelay();

	return {
		.scene = readScene(simulate["scene"]),
		.light = readSteps(simulate),
		.motion = simulate["motion"].number(-1000.0, 1000.0, 0.0),
		.pace = simulate["pace"].choice<Pace>({ { "realtime", Pace::Realtime }, { "free", Pace::Free } },
						      Pace::Realtime),
		.clockError = simulate["clock_error"].number(-0.9, 1.0, 0.0),
		.i2cRate = { 1e3 * simulate["i2c_khz"].number(10.0, 1000.0, 400.0) },
		.triggerRate = { simulate["trigger_hz"].number(0.01, 1e4, 2.0) },
		.sharedPulses = simulate["shared_pulses"].boolean(false),
		.strobeLux = simulate["strobe_lux"].number(0.0, 1e6, 400.0),
		.trace = readOutput(simulate["trace"]),
		.truth = readOutput(simulate["truth"]),
		.flaws = readFlaws(simulate),
		.faults = readFaults(simulate["faults"]),
		.receiver = receiver,
		.startDelay = capture::readStartDelay(simulate["frame_start_delay"]).value_or(usualDelay),
	};
}

ArraySpec readOptics(const Assumptions &simulate, ArraySpec spec, const Flaws &flaws)
{
	spec.aperture = simulate["aperture"].number(0.5, 64.0, spec.aperture);
	spec.blur = simulate["blur"].number(0.0, 16.0, spec.blur);
	spec.knee = simulate.real("knee", { .usual = 1.0, .drawn = { 0.7, 0.95 }, .allowed = { 0.1, 1.0 } });
	spec.filters.infraredCut = simulate["ir_cut"].boolean(true);

	const bool randomise = simulate["randomise"].boolean(false);
	if (spec.cfa != Cfa::Mono) {
		/* A chip's colours are drawn once. */
		const auto factor = [&](std::string_view key, double least, double most) {
			const auto drawn = randomise ? std::pair(1.0, 1.0) : std::pair(least, most);
			return simulate.real(key, { .usual = 1.0, .drawn = drawn, .allowed = { 0.25, 4.0 } });
		};
		spec.filters.red *= factor("red_response", 0.85, 1.15);
		spec.filters.blue *= factor("blue_response", 0.85, 1.15);
		spec.filters.crosstalk *= factor("crosstalk", 0.7, 1.4);
	}
	return randomise ? randomised(spec, flaws) : spec;
}

} /* namespace parcam::sim */
