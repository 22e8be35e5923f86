/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a replay costs through cam, beside the ISP alone on the same frames */

#include "isp_replay.h"

#include <filesystem>

#include "parcam/isp/isp.h"

#include "apps/clip/local_camera.h"

#include "../support/scratch.h"
#include "program.h"
#include "stopwatch.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kClipFrames = 30;

/* A round of the clip, with the parameters that the IPA gives each frame. */
Result<FrameCost> timeIspAlone(const std::string &folder)
{
	const Result<board::Camera> camera = board::replayed(folder, {}, std::nullopt);
	PARCAM_TRY(camera);

	std::vector<std::pair<image::RawImage, isp::Params>> frames;
	PARCAM_TRY(clip::stream(*camera, {}, [&](const clip::Frame &frame) {
		frames.emplace_back(image::RawImage::copyOf(frame.mode.format, frame.rows), frame.params);
		return frames.size() < kClipFrames ? clip::Next::Continue : clip::Next::Stop;
	}));

	const RawFormat &format = frames.front().first.format;
	const Size size = format.size;
	const isp::OutputFormat nv12{ .layout = isp::Layout::Nv12, .size = size, .use = isp::Use::Video };
	const Result<std::unique_ptr<isp::Isp>> isp = isp::Isp::create({ format, {}, { nv12 } });
	PARCAM_TRY(isp);

	std::vector<uint8_t> picture(2 * size.area());
	const isp::OutputBuffer output{ { { picture.data(), size.width }, { &picture[size.area()], size.width } } };
	const auto statistics = std::make_unique<isp::Statistics>();
	const auto work = [&](unsigned int i) {
		(*isp)->meter(frames[i].first.rows(), frames[i].second, *statistics);
		(*isp)->render(frames[i].first.rows(), frames[i].second, { &output, 1 });
	};

	Stopwatch stopwatch;
	const FrameCost &cost = stopwatch.add(work, [] {});
	stopwatch.run(10, kClipFrames);
	return cost;
}

/* For one frame: the difference of a long run and a short one, which leaves out the program's start. */
Result<ProgramCost> timeCam(const test::Scratch &scratch, std::string_view pace, unsigned int frames)
{
	const std::string camera = fmt::format("{{ id: a, threads: 1, replay: {{ frames: clip, pace: {} }} }}", pace);
	const std::string board = scratch.write("replay.yaml", "{ version: 1, cameras: [" + camera + "] }");
	const auto capture = [&](unsigned int count) {
		return runParcam({ "run", "--board", board, "--", "cam", "-c", "a", "-s", "pixelformat=NV12",
				   fmt::format("--capture={}", count) },
				 Printing::Hidden);
	};

	const Result<ProgramCost> few = capture(kClipFrames);
	PARCAM_TRY(few);
	const Result<ProgramCost> many = capture(kClipFrames + frames);
	PARCAM_TRY(many);
	return ProgramCost{ (many->wall - few->wall) / frames, (many->processor - few->processor) / frames };
}

} /* namespace */

Status printReplay(std::span<const std::string> scenes)
{
	const test::Scratch scratch;
	if (!scenes.empty())
		std::filesystem::copy_file(scenes.front(), scratch.path("scene"));

	const std::string board = scratch.write(
		"live.yaml",
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: imx322, simulate: {{ pace: free, {} }} }}] }}",
			    scenes.empty() ? "" : "scene: scene"));
	PARCAM_TRY(runParcam({ "record", scratch.path("clip"), "--board", board, "--frames",
			       std::to_string(kClipFrames) },
			     Printing::Hidden));

	const Result<FrameCost> alone = timeIspAlone(scratch.path("clip"));
	PARCAM_TRY(alone);
	const Result<ProgramCost> free = timeCam(scratch, "free", 600);
	PARCAM_TRY(free);
	const Result<ProgramCost> paced = timeCam(scratch, "realtime", 150);
	PARCAM_TRY(paced);

	fmt::print("\nReplay of 12-bit 1080p to NV12, one ISP thread\n");
	fmt::print("{:<48}{:>7.2f}\n", "The ISP alone, ms", alone->user);
	fmt::print("{:<48}{:>7.2f}, {:.2f} times\n", "All of cam, the kernel's time included, ms",
		   free->processor / 1ms, free->processor / 1ms / alone->user);
	fmt::print("{:<48}{:>7.1f}; {:.0f}\n", "Frames a second, in real time; free",
		   1s / paced->wall, 1s / free->wall);
	return {};
}

} /* namespace parcam::bench */
