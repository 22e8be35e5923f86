/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The processed picture in light that ramps, blinks and swings, and in first frames */

#include "ae_light.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "ae_cases.h"

namespace parcam::bench {

namespace {

constexpr double kVisibleEv = 0.3;
/* The least light in which the VVL1070, which has no gain, exposes every photograph; and a tunnel's mouth. */
constexpr double kLeastLux = 300.0;
constexpr double kMostLux = 25600.0;
constexpr double kMiddleLux = 2400.0;
constexpr double kSwingDepth = 0.5;

/* The worst of each case. Errors are in stops from the settled picture. */
struct Errors {
	unsigned int rampFrames = 0;
	double ramp = 0.0;
	double echo = 0.0;
	double fall = 0.0;
	/* Over that of a fixed exposure. */
	double swing = 0.0;
	/* In any colour. */
	double first = 0.0;
	double afterIdling = 0.0;
	double timeLapse = 0.0;

	void add(const Errors &other)
	{
		rampFrames = std::max(rampFrames, other.rampFrames);
		for (double Errors::*error : { &Errors::ramp, &Errors::echo, &Errors::fall, &Errors::swing,
					       &Errors::first, &Errors::afterIdling, &Errors::timeLapse })
			this->*error = std::max(this->*error, other.*error);
	}

	bool met() const
	{
		return rampFrames <= 6 && ramp < 1.2 && fall < kVisibleEv / 2 && swing <= 1.0 &&
		       std::max({ echo, first, afterIdling, timeLapse }) < kVisibleEv;
	}
};

class LightTrial
{
public:
	LightTrial(Contender contender, std::string_view sensor, std::string scene, unsigned int seed)
		: contender_(contender), sensor_(sensor), scene_(std::move(scene)), seed_(seed), random_(seed)
	{
	}

	void run();

	const Errors &errors() const { return errors_; }
	const std::string &story() const { return story_; }

private:
	void open(double lux, double kelvin, std::string_view steps = "");
	double between(double least, double most);
	unsigned int settlingFrames() const { return contender_ == Contender::Parcam ? 18 : 36; }
	Measurement shoot(double lux);
	Measurement settle(double lux);
	std::vector<double> film(std::string_view name, double settledIn, const std::vector<double> &lights);
	double colourError(std::string_view name, const Measurement &frame, const Measurement &settled);

	double mostLux();
	void ramp(double from, double to, double stopsPerSecond);
	void oddFrames();
	void falls();
	void swing();
	void shots();

	const Contender contender_;
	const std::string_view sensor_;
	const std::string scene_;
	const unsigned int seed_;
	std::mt19937 random_;

	std::optional<Loop> loop_;
	double kelvin_ = 0.0;
	double brightest_ = 0.0;
	/* Of a frame, in seconds. */
	double period_ = 0.0;
	Errors errors_;
	std::string story_;
};

double worstOf(std::span<const double> errors)
{
	return std::abs(std::ranges::max(errors, {}, [](double error) { return std::abs(error); }));
}

void LightTrial::open(double lux, double kelvin, std::string_view steps)
{
	kelvin_ = kelvin;
	loop_.emplace(contender_, sensor_,
		      fmt::format("{}, lux: {}, temperature: {}, seed: {}, light: [{}]", sceneKey(scene_), lux,
				  kelvin, seed_, steps),
		      sensor_ == "imx322" ? "modes: 720p30-12" : "");

	const sensor::Laws &laws = *loop_->mode().laws;
	period_ = toSeconds(laws.frameDuration(laws.frameRange().min));
}

/* Unlike the library's distributions, the same everywhere. */
double LightTrial::between(double least, double most)
{
	return std::lerp(least, most, static_cast<double>(random_()) / std::mt19937::max());
}

Measurement LightTrial::shoot(double lux)
{
	loop_->simulator().setLight({ .lux = lux, .temperature = kelvin_ });
	return loop_->next(true);
}

Measurement LightTrial::settle(double lux)
{
	loop_->simulator().setLight({ .lux = lux, .temperature = kelvin_ });
	for (unsigned int i = 0; i < settlingFrames(); i++)
		loop_->next();
	return loop_->next(true);
}

/* A camera settles, and then takes one frame in each light. Returns their errors. */
std::vector<double> LightTrial::film(std::string_view name, double settledIn, const std::vector<double> &lights)
{
	std::string steps;
	for (size_t i = 0; i < lights.size(); i++)
		steps += fmt::format("{{ frame: {}, lux: {} }}, ", settlingFrames() + i, lights[i]);
	open(settledIn, kelvin_, steps);

	/* Only the last two of these are rendered, and the second is the reference. */
	while (loop_->next().sequence + 3 < settlingFrames())
		;
	loop_->next(true);
	const Measurement settled = loop_->next(true);

	std::vector<double> errors;
	story_ += fmt::format("\n  {}:", name);
	while (errors.size() < lights.size()) {
		const Measurement frame = loop_->next(true);
		if (frame.sequence != settlingFrames() + errors.size())
			(void)require(Status(error(EIO, "{}: a frame was skipped in{}", sensor_, story_)));

		errors.push_back(std::log2(frame.picture / settled.picture));
		story_ += fmt::format(" {:.2f}", errors.back());
	}
	return errors;
}

double LightTrial::colourError(std::string_view name, const Measurement &frame, const Measurement &settled)
{
	std::array<double, 3> errors{};
	std::ranges::transform(frame.colours, settled.colours, errors.begin(),
			       [](double level, double right) { return std::log2(level / right); });
	story_ += fmt::format("\n  {}, held for {}: {:.2f} {:.2f} {:.2f}", name, frame.held, errors[0], errors[1],
			      errors[2]);
	return worstOf(errors);
}

void LightTrial::ramp(double from, double to, double stopsPerSecond)
{
	const double stops = std::log2(to / from);
	std::vector<double> lights;
	for (double done = stopsPerSecond * period_; done < std::abs(stops); done += stopsPerSecond * period_)
		lights.push_back(from * std::exp2(std::copysign(done, stops)));
	lights.insert(lights.end(), 10, to);

	const std::vector<double> errors =
		film(fmt::format("ramp of {:+.1f} EV/s", std::copysign(stopsPerSecond, stops)), from, lights);
	const auto off = std::ranges::count_if(errors, [](double error) { return std::abs(error) > kVisibleEv; });
	errors_.add({ .rampFrames = static_cast<unsigned int>(off), .ramp = worstOf(errors) });
}

void LightTrial::oddFrames()
{
	constexpr size_t kApart = 10;

	std::vector<double> lights;
	for (const double stops : { -5.0, 5.0, -between(0.3, 3.0), between(0.3, 3.0) }) {
		lights.push_back(kMiddleLux * std::exp2(stops));
		lights.insert(lights.end(), kApart - 1, kMiddleLux);
	}

	std::vector<double> errors = film("odd frames", kMiddleLux, lights);
	for (size_t odd = 0; odd < errors.size(); odd += kApart)
		errors[odd] = 0.0;
	errors_.add({ .echo = worstOf(errors) });
}

void LightTrial::falls()
{
	std::vector<double> lights(10, kMiddleLux / 4);
	lights.insert(lights.end(), 8, lights.back() / std::exp2(between(0.4, 1.0)));
	errors_.add({ .fall = worstOf(film("falls", kMiddleLux, lights)) });
}

/* Twice a second, which is about as fast as AE answers. */
void LightTrial::swing()
{
	std::vector<double> lights;
	for (double time = 0.0; time < 1.0; time += period_)
		lights.push_back(kMiddleLux * (1.0 + kSwingDepth * std::sin(2 * M_PI * 2.0 * time)));

	const auto [least, most] = std::ranges::minmax(film("swing", kMiddleLux, lights));
	errors_.add({ .swing = (most - least) / std::log2(std::ranges::max(lights) / std::ranges::min(lights)) });
}

void LightTrial::shots()
{
	for (const auto &[lux, kelvin] : { std::pair(30.0, 2800.0), { between(5000, brightest_), 6500.0 } }) {
		open(lux, kelvin);
		loop_->setPace(1);
		const Measurement first = loop_->next(true);
		errors_.add({ .first = colourError("first frame", first, settle(lux)) });
	}

	/* The light changes while no request is queued, and again just before the next. */
	for (const auto &[meanwhile, lux] : { std::pair(kLeastLux, kLeastLux), { kLeastLux, between(1200, 9600) } }) {
		kelvin_ = kelvin_ > 5000 ? 3000 : 6000;
		loop_->simulator().setLight({ .lux = meanwhile, .temperature = kelvin_ });
		loop_->idle(600ms);
		const Measurement shot = shoot(lux);
		errors_.add({ .afterIdling = colourError("after idling", shot, settle(lux)) });
	}

	std::vector<Measurement> lapse;
	loop_->setPace(2, 400ms);
	while (lapse.size() < 3)
		lapse.push_back(shoot(kMiddleLux * std::exp2(between(-3, 2))));

	loop_->setPace(2);
	for (const Measurement &frame : lapse)
		errors_.add({ .timeLapse = colourError("time-lapse", frame, settle(frame.truth.light.lux)) });
}

/* A bright scene can be too much for the shortest shutter. */
double LightTrial::mostLux()
{
	open(kMiddleLux, 5000);
	const sim::FrameTruth settled = settle(kMiddleLux).truth;
	const sensor::Laws &laws = *loop_->mode().laws;
	const Duration least = laws.exposure(laws.shutterRange().min) * laws.gain(laws.gainRange().min);
	return std::min(kMostLux, kMiddleLux * (settled.exposure * settled.gain / least));
}

void LightTrial::run()
{
	brightest_ = mostLux();
	for (const double stopsPerSecond : { 8.0, between(3.0, 7.0) }) {
		ramp(kLeastLux, brightest_, stopsPerSecond);
		ramp(brightest_, kLeastLux, stopsPerSecond);
	}

	oddFrames();
	falls();
	swing();
	shots();
}

} /* namespace */

bool reportChangingLight(std::span<const std::string_view> sensors, std::span<const std::string> scenes,
			 unsigned int seed, bool verbose)
{
	/* For each sensor, parcam on every scene and then the peer on one. */
	const size_t perSensor = scenes.size() + 1;
	std::vector<Errors> errors(sensors.size() * perSensor);

	inParallel(errors.size(), [&](size_t i) {
		const bool ours = i % perSensor < scenes.size();
		const size_t scene = i % perSensor % scenes.size();
		LightTrial trial(ours ? Contender::Parcam : Contender::Libipa, sensors[i / perSensor], scenes[scene],
				 seed * 1000 + scene);
		trial.run();

		errors[i] = trial.errors();
		if (ours && (verbose || !errors[i].met()))
			fmt::print("{}, {}{}\n", sensors[i / perSensor], scenes[scene], trial.story());
	});

	fmt::print("Changing light: the worst picture, in EV from the settled one. The peer has the first scene only.\n"
		   "                 ---- ramps ----  after one   light  swing over  first   after   time-\n"
		   "sensor           frames off  worst  odd frame  falls     fixed  frame  idling   lapse\n");
	const auto print = [](std::string_view sensor, std::string_view name, const Errors &row, std::string_view end) {
		fmt::print("{:<9} {:<6} {:>10} {:>6.2f} {:>10.2f} {:>6.2f} {:>9.2f} {:>6.2f} {:>7.2f} {:>7.2f}  {}\n",
			   sensor, name, row.rampFrames, row.ramp, row.echo, row.fall, row.swing, row.first,
			   row.afterIdling, row.timeLapse, end);
	};

	bool met = true;
	for (size_t i = 0; i < sensors.size(); i++) {
		Errors ours;
		for (const Errors &each : std::span(errors).subspan(i * perSensor, scenes.size()))
			ours.add(each);

		print(sensors[i], "parcam", ours, ours.met() ? "met" : "MISSED");
		print("", "peer", errors[i * perSensor + scenes.size()], "");
		met &= ours.met();
	}
	return met;
}

} /* namespace parcam::bench */
