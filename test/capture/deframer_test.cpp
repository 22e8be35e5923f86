/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Deframing of rasters that are built by hand */

#include "parcam/capture/deframer.h"

#include "storage.h"
#include "support/matchers.h"

namespace parcam::capture {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

RasterBuffer bufferOf(const std::vector<uint8_t> &samples, size_t stride)
{
	return { 0, samples, { .size = {}, .stride = stride } };
}

/* The first sample of each row. */
template<typename Sample>
std::vector<int> leftEdge(const Frame &frame)
{
	std::vector<int> edge;
	for (const uint8_t *row : frame.rows)
		edge.push_back(*reinterpret_cast<const Sample *>(row));
	return edge;
}

TEST(Plain, OpticalBlackIgnoresAHotPixel)
{
	const std::vector<uint8_t> samples{ 16, 17, 90, 91, 0, 250, 18, 92, 93, 0 };
	Deframer deframer(
		{ .size = { 4, 2 }, .payload = { 4, 2 }, .picture = { 2, 0, 2, 2 }, .opticalBlack = { 0, 0, 2, 2 } });

	const Result<Frame> frame = deframer.deframe(bufferOf(samples, 5));
	ASSERT_OK(frame);
	EXPECT_THAT(leftEdge<uint8_t>(*frame), ElementsAre(90, 92));
	EXPECT_EQ(frame->opticalBlack, 17.0);
	EXPECT_THAT(frame->blackColumns, ElementsAre());
}

TEST(Plain, TakesTheLastSampleOfAPixelThatLastsTwo)
{
	const std::vector<uint8_t> samples{ 0, 1, 0, 2, 0, 3, 0, 4 };
	Deframer deframer({ .size = { 4, 2 },
			    .samplesPerPixel = 2,
			    .payload = { 2, 2 },
			    .picture = { 0, 0, 2, 2 },
			    .opticalBlack = {} });

	const Result<Frame> frame = deframer.deframe(bufferOf(samples, 4));
	ASSERT_OK(frame);
	EXPECT_THAT(std::vector(frame->rows[1], frame->rows[1] + 2), ElementsAre(3, 4));
	EXPECT_FALSE(frame->opticalBlack);
}

TEST(Stream, SplitsHeaderPictureAndBlackLineInParallelAndSerial)
{
	const std::vector<uint8_t> bytes{ 0xa2, 0xa7, 0x05, 101, 102, 103, 104, 16, 18 };

	for (bool serial : { false, true }) {
		/* Two samples a line and one of padding. In serial mode the other data lines float high. */
		std::vector<uint8_t> samples;
		for (uint8_t byte : bytes) {
			for (int bit = serial ? 7 : 0; bit >= 0; bit--) {
				samples.push_back(serial ? 0xfe | byte >> bit : byte);
				if (samples.size() % 3 == 2)
					samples.push_back(0x55);
			}
		}

		Deframer deframer({ .size = { 2, serial ? 36U : 5U },
				    .framing = serial ? Framing::SerialStream : Framing::Stream,
				    .headerBytes = 3,
				    .payload = { 2, 3 },
				    .picture = { 0, 0, 2, 2 },
				    .opticalBlack = { 0, 2, 2, 1 } });
		const Result<Frame> frame = deframer.deframe(bufferOf(samples, 3));
		ASSERT_OK(frame);
		EXPECT_THAT(std::vector(frame->header.begin(), frame->header.end()), ElementsAre(0xa2, 0xa7, 0x05));
		EXPECT_THAT(leftEdge<uint8_t>(*frame), ElementsAre(101, 103));
		EXPECT_EQ(frame->opticalBlack, 17.0);
		ASSERT_EQ(frame->blackColumns.size(), 2U);
		EXPECT_EQ(frame->blackColumns[0] + frame->blackColumns[1], 34.0F);
	}
}

TEST(Plain, OpticalBlackOfALargeAreaIgnoresAHotColumnAndWhatLiesBeside)
{
	const Size size{ 1000, 10 };
	test::Samples line(size.width, 240);
	line[0] = line[1] = line[999] = 250;
	line[2] = 4000;

	const Storage storage = test::storageOf(size, 12, true);
	const std::vector<uint8_t> bytes = test::store(std::vector(size.height, line), storage);
	Deframer deframer({ .size = size,
			    .bitDepth = 12,
			    .payload = size,
			    .picture = { 0, 0, 1000, 2 },
			    .opticalBlack = { 2, 1, 997, 9 } });

	const Result<Frame> frame = deframer.deframe({ 0, bytes, storage });
	ASSERT_OK(frame);
	EXPECT_EQ(frame->opticalBlack, 240.0);
}

/* Sample x of line y is 40 y + x. The window has a column and a line to spare, and the storage has more. */
void checkPlainWindow(unsigned int bits, unsigned int storedBits, bool packed, unsigned int step)
{
	const unsigned int used = 3 + 6 * step;
	const Raster raster{ .size = { used + 1, 5 },
			     .bitDepth = bits,
			     .firstDataLine = storedBits - bits,
			     .samplesPerPixel = step,
			     .payload = { 6, 5 },
			     .picture = { 2, 2, 4, 2 },
			     .opticalBlack = { 0, 0, 1, 1 },
			     .firstSample = 3 };
	EXPECT_EQ(leastWindow(raster), (Size{ used, 4 }));

	std::vector<test::Samples> lines(4, test::Samples(used));
	for (size_t i = 0; i < lines.size() * used; i++)
		lines[i / used][i % used] = (i / used * 40 + i % used) << raster.firstDataLine;

	const Storage storage = test::storageOf({ 24, 8 }, storedBits, packed);
	std::vector<uint8_t> bytes = test::store(lines, storage);
	Deframer deframer(raster);

	const Result<Frame> frame = deframer.deframe({ 0, bytes, storage });
	ASSERT_OK(frame);
	EXPECT_EQ(frame->opticalBlack, step == 1 ? 3.0 : 4.0);
	const auto *words = reinterpret_cast<const uint16_t *>(frame->rows[1]);
	EXPECT_EQ(bits == 8 ? std::vector<int>(frame->rows[1], frame->rows[1] + 4) : std::vector<int>(words, words + 4),
		  step == 1 ? (std::vector{ 125, 126, 127, 128 }) : (std::vector{ 128, 130, 132, 134 }));

	bytes.pop_back();
	EXPECT_THAT(test::messageOf(deframer.deframe({ 0, bytes, storage })), HasSubstr("a short frame"));
}

TEST(Plain, StartsAtTheFirstSampleAndNeedsOnlyWhatItUsesInAnyStorage)
{
	for (unsigned int bits : { 8, 10 }) {
		for (unsigned int storedBits = bits; storedBits <= 12; storedBits += 2) {
			for (unsigned int step : { 1, 2 }) {
				SCOPED_TRACE(fmt::format("{} of {} bits, step {}", bits, storedBits, step));
				checkPlainWindow(bits, storedBits, false, step);
				checkPlainWindow(bits, storedBits, true, step);
			}
		}
	}
}

TEST(Stream, WrapsAtTheRastersWidthInWiderAndDeeperStorage)
{
	const Raster raster{ .size = { 3, 4 },
			     .firstDataLine = 2,
			     .framing = Framing::Stream,
			     .headerBytes = 1,
			     .payload = { 3, 3 },
			     .picture = { 0, 0, 3, 2 },
			     .opticalBlack = {} };
	EXPECT_EQ(leastWindow(raster), (Size{ 3, 2 }));

	const Storage storage = test::storageOf({ 8, 4 }, 10, true);
	std::vector<uint8_t> bytes = test::store({ { 4, 8, 12, 999 }, { 16, 20, 24, 999 }, { 28 } }, storage);
	Deframer deframer(raster);

	const Result<Frame> frame = deframer.deframe({ 0, bytes, storage });
	ASSERT_OK(frame);
	EXPECT_THAT(std::vector(frame->rows[0], frame->rows[0] + 3), ElementsAre(2, 3, 4));
	EXPECT_THAT(std::vector(frame->rows[1], frame->rows[1] + 3), ElementsAre(5, 6, 7));

	bytes.pop_back();
	EXPECT_THAT(test::messageOf(deframer.deframe({ 0, bytes, storage })), HasSubstr("a short frame"));
}

} /* namespace */
} /* namespace parcam::capture */
