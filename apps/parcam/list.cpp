/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam list: sensors, or a board's cameras, and their modes */

#include "commands.h"

namespace parcam::command {

namespace {

std::string readable(Duration time)
{
	if (time < 1ms)
		return fmt::format("{:.3g} us", toMicroseconds(time));
	return time < 1s ? fmt::format("{:.3g} ms", time / 1ms) : fmt::format("{:.4g} s", toSeconds(time));
}

void printMode(const sensor::Mode &mode)
{
	const sensor::Laws &laws = *mode.laws;
	const RawFormat &format = mode.format;

	fmt::print("  {:<16} {:<10} {:<8} {:>6.2f}  {:<20} {:.3g} to {:.3g}\n", mode.name,
		   fmt::format("{}x{}", format.size.width, format.size.height),
		   fmt::format("{}{}", format.cfa == Cfa::Mono ? "R" : fmt::format("S{}", name(format.cfa)),
			       format.bitDepth),
		   1s / laws.frameDuration(laws.frameRange().min),
		   fmt::format("{} to {}", readable(laws.exposure(laws.shutterRange().min)),
			       readable(laws.exposure(laws.shutterRange().max))),
		   laws.gain(laws.gainRange().min), laws.gain(laws.gainRange().max));
}

void printWaveforms(std::span<const sensor::Mode> modes)
{
	fmt::print("  The board must generate HD and VD, locked to CLK:\n");
	fmt::print("  {:<16} {:<10} {:<10} {:<23} {:<22} {}\n", "MODE", "CKI", "CLK", "HD PERIOD", "HD HIGH",
		   "VD PERIOD");

	for (const sensor::Mode &mode : modes) {
		const sensor::SyncWaveform &wave = *mode.waveform;
		const auto rate = [](Frequency clock) { return fmt::format("{:g} MHz", clock.hertz / 1e6); };
		const auto clocks = [&](unsigned int count) {
			return fmt::format("{} CLK, {:.2f} us", count, toMicroseconds(count * mode.pixelRate.period()));
		};

		fmt::print("  {:<16} {:<10} {:<10} {:<23} {:<22} {} HD, {:.3f} ms\n", mode.name, rate(wave.masterClock),
			   rate(mode.pixelRate), clocks(wave.lineClocks), clocks(wave.lineSyncClocks), wave.frameLines,
			   wave.frameLines * mode.lineDuration / 1ms);
	}

	const unsigned int fall = modes.front().waveform->lineSyncClocks;
	fmt::print("  HD rises between CLK's rising edges 0 and 1, and falls between {} and {}.\n"
		   "  VD rises to begin a frame, and stays high for whole lines: both edges lie where HD is high.\n",
		   fall, fall + 1);
}

void printSensor(std::string_view name, const sensor::Description &description)
{
	const sensor::Properties &sensor = description.properties();

	const double megahertz = sensor.masterClock.hertz / 1e6;
	fmt::print("{}: {}{}\n", name, sensor.title, megahertz > 0.0 ? fmt::format(", clock {:g} MHz", megahertz) : "");
	fmt::print("  {:<16} {:<10} {:<8} {:>6}  {:<20} {}\n", "MODE", "SIZE", "FORMAT", "FPS", "EXPOSURE", "GAIN");
	for (const sensor::Mode &mode : description.modes())
		printMode(mode);

	if (sensor.windowStep)
		fmt::print("  Any window whose edges are multiples of {}.\n", sensor.windowStep);
	if (description.modes().front().waveform)
		printWaveforms(description.modes());
}

/* With their default options, whether they have a model or not. */
Status listSensors()
{
	for (const std::string_view &name : sensor::sensorNames()) {
		if (name != sensor::sensorNames().front())
			fmt::print("\n");
		printSensor(name, *sensor::describeDefault(name));
	}

	return {};
}

Status listCameras(const BoardChoice &choice)
{
	const Result<board::Board> board = choice.load();
	PARCAM_TRY(board);

	for (const board::Camera &camera : *board) {
		if (&camera != &board->front())
			fmt::print("\n");
		printSensor(camera.id, *camera.sensor);
	}

	return {};
}

} /* namespace */

void addList(CLI::App &app, Action &action)
{
	const auto choice = std::make_shared<BoardChoice>();
	CLI::App *command = app.add_subcommand("list", "List the sensors and their modes");

	choice->addTo(*command);
	command->footer("With --board or --sim, lists those cameras instead. No device is opened.\n"
			"A board file can hold a camera to some modes: options: { modes: [NAME, ...] }");
	command->callback([&action, choice] {
		action = [choice] { return choice->given() ? listCameras(*choice) : listSensors(); };
	});
}

} /* namespace parcam::command */
