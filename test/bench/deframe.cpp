/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the deframer on 1080p windows, beside a copy of the same bytes */

#include <random>
#include <stdlib.h>
#include <string.h>

#include "parcam/capture/deframer.h"

#include "../capture/storage.h"
#include "best_target.h"
#include "stopwatch.h"

namespace parcam::bench {
namespace {

/* Each side goes through about 100 MB before it meets a buffer again, which is more than the caches hold. */
constexpr unsigned int kBuffers = 16;
constexpr unsigned int kRounds = 25;

/* The IMX322's, from its datasheet. */
constexpr Size kWindow{ 2176, 1118 };
constexpr Size kPayload{ 2000, 1118 };
constexpr unsigned int kBlankLines = 5;
constexpr unsigned int kLatestSav = 200;

struct Case {
	std::string_view name;
	unsigned int bitDepth;
	bool packed;
	bool blank;
};

Raster rasterOf(const Case &test)
{
	return { .size = kWindow,
		 .bitDepth = test.bitDepth,
		 .framing = Framing::SyncCodes,
		 .payload = kPayload,
		 .picture = { 48, 25, 1920, 1080 },
		 .opticalBlack = { 48, 5, 1920, 8 } };
}

std::vector<test::Samples> makeLines(const Case &test, std::minstd_rand &random)
{
	const int ones = (1 << test.bitDepth) - 1;
	std::vector<test::Samples> lines(kWindow.height);

	for (size_t y = 0; y < lines.size(); y++) {
		test::Samples &line = lines[y];
		const auto addCode = [&](int word) {
			for (int sample : { ones, 0, 0, word >> (12 - test.bitDepth) })
				line.push_back(sample);
		};

		const bool valid = !test.blank && y >= kBlankLines;
		line.assign(random() % (kLatestSav + 1), 1);
		addCode(valid ? 0x800 : 0xab0);

		/* Noise about the black level down to the picture's margin, then anything. */
		const bool lit = valid && y >= kBlankLines + 17;
		std::generate_n(std::back_inserter(line), kPayload.width,
				[&] { return lit ? random() % ones : ones / 17 + random() % 8; });
		addCode(valid ? 0x9d0 : 0xb60);
		line.resize(kWindow.width, 1);
	}

	return lines;
}

Status compare(const Case &test)
{
	/* Receivers align their lines. */
	capture::Storage storage = test::storageOf(kWindow, test.bitDepth, test.packed);
	storage.stride = (storage.stride + 15) / 16 * 16;

	std::minstd_rand random(test.bitDepth);
	std::vector<std::vector<uint8_t>> buffers(kBuffers);
	std::ranges::generate(buffers, [&] { return test::store(makeLines(test, random), storage); });
	std::vector<std::vector<uint8_t>> copies = buffers;
	std::vector<capture::Deframer> deframers(kBuffers, capture::Deframer(rasterOf(test)));

	bool right = true;
	const auto deframe = [&](unsigned int i) {
		const Result<capture::Frame> frame = deframers[i].deframe({ 0, buffers[i], storage });
		right &= test.blank ? !frame && frame.error().code == ENODATA : frame && !frame->damagedRows;
	};

	Stopwatch stopwatch;
	const FrameCost &copy =
		stopwatch.add([&](unsigned int i) { memcpy(copies[i].data(), buffers[i].data(), buffers[i].size()); },
			      [] {});
	const auto use = [](Vectors vectors) { hwy::SetSupportedTargetsForTest(bestTarget(vectors)); };
	const FrameCost &wide = stopwatch.add(deframe, [use] { use(Vectors::Widest); });
	const FrameCost &narrow = stopwatch.add(deframe, [use] { use(Vectors::Of128Bits); });
	stopwatch.run(kRounds, kBuffers);

	if (!right || copies != buffers)
		return error(EBADMSG, "{}: the frames did not come out as they went in", test.name);

	fmt::print("{:<34}{:>9.2f}{:>9.2f}{:>9.2f}\n", test.name, copy.wall, wide.wall / copy.wall,
		   narrow.wall / copy.wall);
	return {};
}

Status run()
{
	fmt::print("{:<34}{:>9}{:>9}{:>9}\n", "Deframing 1080p, times a copy", "copy ms",
		   hwy::TargetName(bestTarget(Vectors::Widest)), hwy::TargetName(bestTarget(Vectors::Of128Bits)));

	PARCAM_TRY(compare({ "12 bits, packed", 12, true, false }));
	PARCAM_TRY(compare({ "10 bits, packed", 10, true, false }));
	PARCAM_TRY(compare({ "12 bits, plain", 12, false, false }));
	PARCAM_TRY(compare({ "A blank sub-frame, packed", 12, true, true }));
	fmt::print("\n");
	return {};
}

} /* namespace */
} /* namespace parcam::bench */

int main()
{
	const parcam::Status status = parcam::bench::run();
	if (!status)
		fmt::print(stderr, "{}\n", status.error().message);
	return status ? EXIT_SUCCESS : EXIT_FAILURE;
}
