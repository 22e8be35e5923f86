/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets the scene for a shot, by asking a person or by telling the simulator */

#include "scene_operator.h"

#include <iostream>

#include "parcam/base/text.h"
#include "parcam/board/simulation.h"

namespace parcam::live {

namespace {

class Person final : public SceneOperator
{
public:
	std::optional<double> lux() const override { return lux_; }

private:
	Result<bool> set(const Subject &subject, const Rejection &last) override;
	static void instruct(const Subject &subject);

	std::optional<double> lux_;
};

void Person::instruct(const Subject &subject)
{
	if (subject.kind == Subject::Kind::Dark)
		say("\nCover the lens, so that no light gets in.");
	else if (subject.kind == Subject::Kind::Flat)
		say(fmt::format("\nFill the picture with an even white or grey surface, or hold a diffuser on the "
				"lens, in steady light of {} K.",
				subject.kelvin));
	else
		say(fmt::format("\nShow the whole 24-patch chart, evenly lit at {} K and without glare.",
				subject.kelvin));

	if (!subject.advice.empty())
		say(subject.advice);
}

Result<bool> Person::set(const Subject &subject, const Rejection &last)
{
	constexpr double kSunlight = 200'000.0;
	const bool chart = subject.kind == Subject::Kind::Chart;

	if (last)
		say("Rejected: " + *last);
	else
		instruct(subject);

	for (std::string line;;) {
		std::cout << (chart ? "Type the lux on the chart if you have a meter, then Enter" : "Press Enter")
			  << " (s skips, q quits): " << std::flush;

		const bool answered = static_cast<bool>(std::getline(std::cin, line));
		const std::string answer = lowercase(trimmed(line));
		if (!answered)
			return error(ECANCELED, "the input has ended, and there is nobody to set the scene; run this "
						"in a terminal");
		if (answer == "q")
			return error(ECANCELED, "stopped before the end");
		if (answer == "s")
			return false;

		lux_ = chart ? parseNumber(answer) : std::nullopt;
		if (answer.empty() || (lux_ && *lux_ >= 1.0 && *lux_ <= kSunlight))
			return true;
	}
}

class Simulation final : public SceneOperator
{
public:
	explicit Simulation(sim::Simulator &simulator)
		: simulator_(simulator)
	{
	}

	std::optional<double> lux() const override { return light_.lux; }

	bool scaleLight(double factor) override
	{
		/* Whole numbers, because a chart's name has no room for a fraction. */
		const double before = std::exchange(light_.lux, std::max(std::round(light_.lux * factor), 1.0));
		simulator_.setLight(light_);
		return light_.lux != before;
	}

private:
	Result<bool> set(const Subject &subject, const Rejection &last) override
	{
		if (last)
			return error(EINVAL, "the simulated scene was rejected: {}", *last);

		light_ = {};
		if (subject.kind == Subject::Kind::Dark)
			light_.lux = 0.0;
		else
			light_.temperature = subject.kelvin;

		simulator_.setLight(light_);
		PARCAM_TRY(simulator_.setScene(subject.kind == Subject::Kind::Chart ? "chart" : "flat"));
		return true;
	}

	sim::Simulator &simulator_;
	sim::Light light_;
};

} /* namespace */

std::unique_ptr<SceneOperator> SceneOperator::create(const board::Camera &camera, Choice choice)
{
	if (sim::Simulator *simulator = board::simulatorOf(camera); simulator && choice == Choice::SimulatorIfAny)
		return std::make_unique<Simulation>(*simulator);
	return std::make_unique<Person>();
}

Result<bool> SceneOperator::perform(const Subject &subject, const std::function<Result<Rejection>()> &work)
{
	Rejection last;

	do {
		Result<bool> ready = set(subject, last);
		if (!ready || !*ready)
			return ready;

		const Result<Rejection> outcome = work();
		PARCAM_TRY(outcome);
		last = *outcome;
	} while (last);

	return true;
}

void say(std::string_view line)
{
	std::cout << line << '\n'
		  << std::flush;
}

} /* namespace parcam::live */
