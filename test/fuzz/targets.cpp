/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libFuzzer targets for the deframers and the file readers */

#include <algorithm>
#include <random>
#include <stdlib.h>

#include "parcam/board/board.h"
#include "parcam/capture/deframer.h"
#include "parcam/image/raw_file.h"
#include "parcam/isp/isp.h"

#include "apps/import/importer.h"
#include "ipa/controller.h"
#include "ipa/tuning.h"
#include "src/image/codecs.h"

namespace parcam {

namespace {

void check(bool condition)
{
	if (!condition)
		abort();
}

/* The first bytes are a raster that holds together; the rest is what a receiver captured. */
void fuzzDeframer(std::string_view input)
{
	constexpr size_t kChoices = 11;
	if (input.size() < kChoices)
		return;
	const auto choice = [&](size_t i, unsigned int count) { return static_cast<uint8_t>(input[i]) % count; };

	Raster raster;
	raster.framing = static_cast<Framing>(choice(0, 4));
	raster.payload = { 2 + choice(1, 12), 2 + choice(2, 8) };
	raster.picture = { choice(3, raster.payload.width - 1), choice(4, raster.payload.height - 1), 2, 2 };
	raster.opticalBlack = { 0, 0, choice(5, 3), raster.payload.height };
	raster.size = raster.payload;

	if (raster.framing == Framing::SyncCodes) {
		raster.bitDepth = choice(6, 2) ? 12 : 10;
		raster.size = { raster.payload.width + choice(5, 250), raster.payload.height + choice(6, 3) };
	} else if (raster.framing == Framing::Plain) {
		raster.bitDepth = choice(6, 2) ? 10 : 8;
		raster.samplesPerPixel = 1 + choice(5, 2);
		raster.firstSample = choice(10, 3);
		raster.size.width = raster.size.width * raster.samplesPerPixel + choice(10, 4);
	} else {
		raster.headerBytes = 3;
		raster.size.height = 8 * (raster.payload.height + 2);
	}

	capture::Storage storage{ raster.size, raster.bitDepth + 2 * choice(8, 3), choice(9, 2) == 1 };
	storage.packed &= storage.bitDepth <= 12;
	storage.stride = storage.bytesFor(raster.size.width) + choice(7, 8);
	raster.firstDataLine = choice(10, 3);

	const std::vector<uint8_t> data(input.begin() + kChoices, input.end());
	const size_t sampleBytes = raster.bitDepth > 8 ? 2 : 1;
	capture::Deframer deframer(raster);

	const Result<capture::Frame> frame = deframer.deframe({ 0, data, storage });
	if (!frame)
		return;

	/* The sanitizer checks that every row can be read. */
	for (const uint8_t *row : frame->rows)
		check(std::vector(row, row + raster.picture.width * sampleBytes).size() == 2 * sampleBytes);
}

void fuzzBoard(std::string_view input)
{
	const Result<yaml::Document> document = yaml::Document::parse(input, "/nonexistent/board.yaml");
	const Result<board::Board> board = document ? board::assemble(*document) : document.error();
	if (!board) {
		check(board.error().message.starts_with("/nonexistent/board.yaml"));
		return;
	}

	/* What the IPA is told must describe the same sensor, and its modes must hold together. */
	for (const board::Camera &camera : *board) {
		const Result<yaml::Document> entry = yaml::Document::parse(camera.sensorEntry, "entry");
		check(entry && sensor::describe(entry->root())->modes().size() == camera.sensor->modes().size() &&
		      entry->finish());

		check(!camera.sensor->modes().empty());
		for (const sensor::Mode &mode : camera.sensor->modes()) {
			const Raster &raster = mode.raster;
			for (const Rect &area : { raster.picture, raster.opticalBlack })
				check(area.x + area.width <= raster.payload.width &&
				      area.y + area.height <= raster.payload.height);
			check(mode.laws->exposure(mode.laws->shutterRange().min) > 0s);
		}
	}
}

/* A tuning that is accepted must also run. */
void fuzzTuning(std::string_view input)
{
	static const std::unique_ptr<sensor::Description> sensor =
		sensor::describe(yaml::Document::parse("sensor: lz0p3821", "entry")->root());

	const Result<yaml::Document> document = ipa::parseTuning(input, "tuning.yaml", "lz0p3821");
	const Result<std::unique_ptr<ipa::Controller>> created = document ? ipa::Controller::create(*document)
									  : document.error();
	if (!created) {
		/* The input may name any file as its base, and the fault may lie there. */
		check(created.error().message.starts_with("tuning.yaml") ||
		      yaml::Document::parse(input, "tuning.yaml")->root()["base"]);
		return;
	}

	static isp::Statistics statistics;
	static isp::Params params;

	ipa::Controller &controller = **created;
	libcamera::ControlList controls(libcamera::controls::controls);
	controller.configure(ipa::Configuration::of(*sensor, sensor->modes().front()));
	controller.start(controls);

	for (uint32_t frame = 0; frame < 2; frame++) {
		libcamera::ControlList metadata(libcamera::controls::controls);
		controller.queueRequest(frame, controls);
		statistics.zones.fill({ 0.1F, 0.2F, 0.15F, 10, 0 });
		controller.process(frame, { frame, TimePoint(frame * 33ms), controller.plan().idle, 16.0 }, statistics,
				   params, metadata);
		check(std::ranges::all_of(params.gains, [](float gain) { return gain > 0.0F && gain <= 32.0F; }));
	}
}

/* The first line is the file's name. */
void fuzzRaw(std::string_view input)
{
	const size_t end = std::min(input.find('\n'), input.size());
	const Result<image::RawImage> raw =
		image::decodeRaw(input.substr(std::min(end + 1, input.size())), std::string(input.substr(0, end)));
	if (raw)
		check(!raw->format.size.empty() &&
		      raw->samples.size() == raw->format.bytesPerRow() * raw->format.size.height);
}

void fuzzPicture(std::string_view input)
{
	const Result<image::Image> picture = input.starts_with("\x89PNG") ? image::decodePng(input)
									  : image::decodeJpeg(input);
	check(!picture || picture->rgb.size() == 3 * picture->size.area());

	const Result<image::LinearImage> deep = image::decodePng16(input);
	check(!deep || deep->rgb.size() == 3 * deep->size.area());
}

/* A camera must accept whatever is imported. */
void fuzzImport(std::string_view input)
{
	const Result<foreign::Imported> imported = foreign::importText(input, "foreign.json");
	if (!imported) {
		check(imported.error().message.starts_with("foreign.json"));
		return;
	}

	const Result<yaml::Document> tuning = ipa::parseTuning(imported->tuning, "tuning.yaml", {});
	check(tuning && ipa::Controller::create(*tuning));
}

/* Changing bytes seldom makes another number of one, and the ends of ranges are where the faults are. */
std::optional<std::string> withAnExtremeNumber(std::string text, unsigned int seed)
{
	constexpr std::array kExtremes{ "0", "1", "2", "-1", "0.5", "1e-6", "0.01", "0.1", "0.25", "4", "8", "16", "60",
					"255", "511", "1000", "4096", "20000", "65535", "1e6", "1e7", "4294967295" };
	std::minstd_rand random(seed);

	const size_t begin = text.find_first_of("0123456789", random() % (text.size() + 1));
	if (begin == std::string::npos || random() % 2)
		return std::nullopt;

	const size_t length = text.find_first_not_of("0123456789.e-", begin) - begin;
	return text.replace(begin, length, kExtremes[random() % kExtremes.size()]);
}

} /* namespace */

} /* namespace parcam */

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t maxSize, unsigned int seed);
extern "C" size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t maxSize);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t maxSize, unsigned int seed)
{
	const std::optional<std::string> text = parcam::withAnExtremeNumber({ data, data + size }, seed);
	if (!text || text->size() > maxSize)
		return LLVMFuzzerMutate(data, size, maxSize);

	std::ranges::copy(*text, data);
	return text->size();
}

/* One program, since each would link all the same libraries. PARCAM_FUZZ names the target. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	using namespace parcam;
	static const std::map<std::string_view, void (*)(std::string_view)> targets{
		{ "deframer", fuzzDeframer },
		{ "board", fuzzBoard },
		{ "tuning", fuzzTuning },
		{ "raw", fuzzRaw },
		{ "picture", fuzzPicture },
		{ "import", fuzzImport },
	};
	static const auto target = targets.at(getenv("PARCAM_FUZZ") ? getenv("PARCAM_FUZZ") : "board");

	target({ reinterpret_cast<const char *>(data), size });
	return 0;
}
