/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ISP's speed and quality beside libcamera's DebayerCpu */

#include <filesystem>
#include <string.h>

#include <fmt/ranges.h>

#include "parcam/base/paths.h"

#include "utils/awb/fit.h"

#include "best_target.h"
#include "isp_awb.h"
#include "isp_frames.h"
#include "isp_night.h"
#include "isp_peer.h"
#include "isp_quality.h"
#include "isp_range.h"
#include "isp_replay.h"
#include "isp_video.h"
#include "program.h"
#include "stopwatch.h"

namespace parcam::bench {
namespace {

using isp::Layout;

constexpr Size kFullHd{ 1920, 1080 };
constexpr unsigned int kRounds = 15;
/* As many as a camera has, so that they do not all stay cached. */
constexpr unsigned int kBuffers = 4;
constexpr unsigned int kFramesPerRound = 2 * Peer::kStatisticsPeriod;

isp::OutputFormat video(Layout layout, Size size = kFullHd)
{
	return { .layout = layout, .size = size, .use = isp::Use::Video };
}

/* Cases that take turns on the same buffers. */
class Contest
{
public:
	Contest(std::span<const image::Image> scenes, Size size)
		: format_{ size, 12, Cfa::RGGB }
	{
		/* All show one scene. A cut would leave the temporal denoise less to do. */
		for (unsigned int i = 0; i < kBuffers; i++) {
			Buffer &raw = raws_.emplace_back(format_.bytesPerRow() * size.height);
			expose(scenes.front(), size, raw);
			rows_.push_back(rowsOf(raw.data(), format_));
			pictures_.emplace_back(4 * size.area());
		}
	}

	isp::Config config(std::vector<isp::OutputFormat> outputs, unsigned int threads = 1) const
	{
		return { format_, {}, std::move(outputs), threads };
	}

	/* The outputs are XRGB8888 or have a plane of luma, and together fit a picture buffer. */
	const FrameCost &addIsp(const isp::Config &config, int64_t target = 0,
				const isp::Params &params = cameraParams())
	{
		const std::shared_ptr<isp::Isp> isp = *isp::Isp::create(config);
		const auto own = std::make_shared<isp::Params>(params);

		const auto work = [=, this](unsigned int frame) {
			std::array<isp::OutputBuffer, isp::Config::kMaxOutputs> buffers;
			uint8_t *next = pictures_[frame % kBuffers].data();
			for (size_t i = 0; i < config.outputs.size(); i++) {
				const Size size = config.outputs[i].size;
				const size_t pixelBytes = config.outputs[i].layout == Layout::Bgrx ? 4 : 1;
				const size_t stride = size.width * pixelBytes;
				buffers[i] = { { { next, stride }, { next + size.area(), stride } } };
				next += 2 * size.area();
			}
			own->temporal.sequence++;
			if (own->merge.enabled())
				own->merge.channel = frame % 2 ? isp::Channel::Short : isp::Channel::Long;
			isp->meter(rows_[frame % kBuffers], *own, statistics_);
			isp->render(rows_[frame % kBuffers], *own, { buffers.data(), config.outputs.size() });
		};
		return add(work, target);
	}

	const FrameCost &addPeer(Peer &peer)
	{
		return add([&](unsigned int frame) {
			peer.process(raws_[frame % kBuffers], pictures_[frame % kBuffers]);
		});
	}

	/* Reads a raw frame and writes as much as XRGB8888 takes. */
	const FrameCost &addCopy()
	{
		return add([this](unsigned int frame) {
			const size_t bytes = format_.bytesPerRow();
			uint8_t *out = pictures_[frame % kBuffers].data();
			for (const uint8_t *row : rows_[frame % kBuffers]) {
				memcpy(out, row, bytes);
				memcpy(out + bytes, row, bytes);
				out += 2 * bytes;
			}
		});
	}

	void run(unsigned int rounds)
	{
		stopwatch_.run(rounds, kFramesPerRound);
		hwy::SetSupportedTargetsForTest(0);
	}

private:
	const FrameCost &add(Stopwatch::Work work, int64_t target = 0)
	{
		return stopwatch_.add(std::move(work), [=] { hwy::SetSupportedTargetsForTest(target); });
	}

	RawFormat format_;
	isp::Statistics statistics_;
	std::deque<Buffer> raws_;
	std::deque<Buffer> pictures_;
	std::vector<std::vector<const uint8_t *>> rows_;
	Stopwatch stopwatch_;
};

/* Returns how many times faster than the peer the ISP is, with every stage on and 128-bit vectors. */
Result<double> compareSpeed(std::span<const image::Image> scenes)
{
	const auto peer = Peer::create(kFullHd, cameraParams(), 1);
	PARCAM_TRY(peer);
	const auto pairedPeer = Peer::create(kFullHd, cameraParams(), 2);
	PARCAM_TRY(pairedPeer);

	Contest contest(scenes, kFullHd);
	const isp::Config nv12 = contest.config({ video(Layout::Nv12) });
	const isp::Config xrgb = contest.config({ video(Layout::Bgrx) });
	const isp::OutputFormat preview = video(Layout::Nv12, { 640, 360 });
	isp::Config mono = contest.config({ video(Layout::Grey) });
	mono.input.cfa = Cfa::Mono;
	isp::Config turned = contest.config({ video(Layout::Nv12, { 1080, 1920 }) });
	turned.transpose = turned.mirror.vertical = true;

	const isp::Params all = everyStage(kFullHd);
	isp::Params zoomed = all;
	zoomed.crop = { 480, 270, 960, 540 };

	isp::Params lifted = all;
	lifted.localTone = { 0.02F, { 5.0F, 5.0F, 4.5F, 3.8F, 3.0F, 2.0F, 1.0F, 0.0F, -1.0F } };
	isp::Params merged = all;
	merged.merge = { isp::Channel::Long, 16.0F, all.blackLevel, all.noise };

	const int64_t narrow = bestTarget(Vectors::Of128Bits);
	const auto ours = [&](const isp::Config &config) -> const FrameCost & {
		return contest.addIsp(config, narrow, all);
	};
	const FrameCost &theirs = contest.addPeer(**peer);
	const FrameCost &headline = ours(nv12);
	const FrameCost &theirsPaired = contest.addPeer(**pairedPeer);

	struct Row {
		std::string_view name;
		const FrameCost &timing;
		const FrameCost &peer;
	};
	const std::vector<Row> rows{
		{ "DebayerCpu, XRGB8888", theirs, theirs },
		{ "parcam, every stage, NV12", headline, theirs },
		{ "  with local tone", contest.addIsp(nv12, narrow, lifted), theirs },
		{ "  with two exposures merged", contest.addIsp(nv12, narrow, merged), theirs },
		{ "  XRGB8888", ours(xrgb), theirs },
		{ "  a 640x360 preview", ours(contest.config({ preview })), theirs },
		{ "  scaled to 1280x720", ours(contest.config({ video(Layout::Nv12, { 1280, 720 }) })), theirs },
		{ "  with a second at 640x360", ours(contest.config({ video(Layout::Nv12), preview })), theirs },
		{ "  the middle quarter, unscaled",
		  contest.addIsp(contest.config({ video(Layout::Nv12, { 960, 540 }) }), narrow, zoomed), theirs },
		{ "  a quarter turn", ours(turned), theirs },
		{ "  a still", ours(contest.config({ { Layout::Nv12, kFullHd } })), theirs },
		{ "  mono to R8", ours(mono), theirs },
		{ "  widest vectors, NV12", contest.addIsp(nv12, 0, all), theirs },
		{ "  widest vectors, XRGB8888", contest.addIsp(xrgb, 0, all), theirs },
		{ "parcam, the peer's work", contest.addIsp(xrgb, narrow), theirs },
		{ "  widest vectors", contest.addIsp(xrgb), theirs },
		{ "A copy of the same bytes", contest.addCopy(), theirs },
		{ "DebayerCpu, two threads", theirsPaired, theirsPaired },
		{ "parcam, every stage, two threads", ours(contest.config({ video(Layout::Nv12) }, 2)), theirsPaired },
	};
	contest.run(kRounds);

	fmt::print("\n{:<34}{:>9}{:>9}{:>12}{:>12}\n", "12-bit 1080p, 128-bit vectors", "wall ms", "user ms",
		   "times, wall", "times, user");
	for (const Row &row : rows)
		fmt::print("{:<34}{:>9.2f}{:>9.2f}{:>12.1f}{:>12.1f}\n", row.name, row.timing.wall, row.timing.user,
			   row.peer.wall / row.timing.wall, row.peer.user / row.timing.user);
	return theirs.user / headline.user;
}

void printStages(std::span<const image::Image> scenes)
{
	Contest contest(scenes, kFullHd);
	const isp::Config config = contest.config({ video(Layout::Nv12) });

	/* The stages are switched on one after another, with the widest vectors and with 128 bits. */
	using Costs = std::array<const FrameCost *, 2>;
	const auto add = [&](const isp::Config &with, const isp::Params &params) {
		return Costs{ &contest.addIsp(with, bestTarget(Vectors::Widest), params),
			      &contest.addIsp(with, bestTarget(Vectors::Of128Bits), params) };
	};

	isp::Params params = cameraParams();
	std::vector<std::pair<std::string_view, Costs>> totals{ { "Statistics", add(contest.config({}), params) },
								{ "Levels to NV12", add(config, params) } };
	for (const ExtraStage &stage : extraStages()) {
		stage.enable(params, kFullHd);
		totals.emplace_back(stage.name, add(config, params));
	}
	contest.run(kRounds);

	fmt::print("\n{:<34}{:>9}{:>9}\n", "Stage, ms", hwy::TargetName(bestTarget(Vectors::Widest)),
		   hwy::TargetName(bestTarget(Vectors::Of128Bits)));
	for (size_t i = 0; i < totals.size(); i++) {
		const auto cost = [&](size_t column) {
			return totals[i].second[column]->wall - (i ? totals[i - 1].second[column]->wall : 0);
		};
		fmt::print("{:<34}{:>9.2f}{:>9.2f}\n", totals[i].first, cost(0), cost(1));
	}
}

void printSizes(std::span<const image::Image> scenes)
{
	fmt::print("\n{:<34}{:>9}{:>18}\n", "Time per pixel, ns", "XRGB8888", "every stage, NV12");
	for (Size size : { Size{ 160, 160 }, { 640, 480 }, kFullHd, { 3840, 2160 }, { 6072, 3416 } }) {
		Contest contest(scenes, size);
		const FrameCost &timing = contest.addIsp(contest.config({ video(Layout::Bgrx, size) }));
		const FrameCost &full =
			contest.addIsp(contest.config({ video(Layout::Nv12, size) }), 0, everyStage(size));
		contest.run(size.area() > kFullHd.area() ? kRounds / 5 : kRounds);

		const double perPixel = 1e6 / static_cast<double>(size.area());
		fmt::print("{:<34}{:>9.2f}{:>18.2f}\n", fmt::format("{}x{}", size.width, size.height),
			   timing.wall * perPixel, full.wall * perPixel);
	}
}

Status printRealLights(const std::string &folder)
{
	std::error_code failure;
	if (folder.empty() || !std::filesystem::is_directory(folder + "/lights", failure))
		return {};

	const auto examples = awb::loadExamples(folder);
	PARCAM_TRY(examples);
	awb::printCrossValidation(*examples);
	return {};
}

/* That takes a libcamera application, in a process with nothing else in it. */
Status printMemory()
{
	PARCAM_TRY(runParcam({ "run", "--sim", "--", paths::buildFolder() + "/test/bench/bench-isp-memory" },
			     Printing::Shown));
	return {};
}

constexpr std::array<std::string_view, 9> kParts{ "demosaic", "video", "night", "range", "speed", "sizes", "awb",
						  "memory", "replay" };

/* With no part named, all of them. */
Status run(const std::string &folder, std::string_view only, const std::string &pictures)
{
	const auto paths = findScenes(folder);
	PARCAM_TRY(paths);
	const auto scenes = loadScenes(*paths);
	PARCAM_TRY(scenes);

	const auto wanted = [&](std::string_view part) { return only.empty() || only == part; };
	std::optional<double> ratio;

	if (wanted("demosaic"))
		PARCAM_TRY(printDemosaic(folder, *scenes));
	if (wanted("video"))
		PARCAM_TRY(printVideo(folder, *scenes));
	if (wanted("night"))
		PARCAM_TRY(printNight(*paths, pictures));
	if (wanted("range"))
		PARCAM_TRY(printRange(folder, pictures));
	if (wanted("speed")) {
		const Result<double> found = compareSpeed(*scenes);
		PARCAM_TRY(found);
		ratio = *found;
		printStages(*scenes);
	}
	if (wanted("sizes"))
		printSizes(*scenes);
	if (wanted("awb")) {
		PARCAM_TRY(printRealLights(folder));
		PARCAM_TRY(printWhiteBalance(*paths));
	}
	if (wanted("memory"))
		PARCAM_TRY(printMemory());
	if (wanted("replay"))
		PARCAM_TRY(printReplay(*paths));

	if (ratio)
		fmt::print("\nratio {:.2f}\n", *ratio);
	return {};
}

} /* namespace */
} /* namespace parcam::bench */

int main(int argc, char **argv)
{
	using parcam::bench::kParts;

	if (argc > 4 || (argc > 1 && argv[1][0] == '-') || (argc > 2 && !std::ranges::count(kParts, argv[2]))) {
		fmt::print(stderr,
			   "Usage: bench-isp [SCENES [PART [PICTURES]]]\n"
			   "SCENES is a folder of pictures, or has one named kodak. The default is a built-in scene.\n"
			   "PART is one of: {}.\n"
			   "PICTURES is a folder in which night and range save the last frame of each film.\n",
			   fmt::join(kParts, ", "));
		return EXIT_FAILURE;
	}

	const auto argument = [&](int i) { return i < argc ? argv[i] : ""; };
	const parcam::Status status = parcam::bench::run(argument(1), argument(2), argument(3));
	if (!status)
		fmt::print(stderr, "{}\n", status.error().message);
	return status ? EXIT_SUCCESS : EXIT_FAILURE;
}
