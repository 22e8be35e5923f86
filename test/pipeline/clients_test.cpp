/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What rpicam-apps, Picamera2, PipeWire and other applications do, re-enacted */

#include <fstream>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/sysmacros.h>
#include <thread>
#include <unistd.h>

#include <libcamera/fence.h>
#include <libcamera/property_ids.h>

#include "rig.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;
using libcamera::FrameBuffer;
using libcamera::Request;
using libcamera::StreamConfiguration;

/* An application that brings its own memory, all of one colour to begin with. */
class Importer
{
public:
	static constexpr uint8_t kUntouched = 0xa5;

	struct Piece {
		unsigned int offset;
		unsigned int length;
		/* Pieces of one number share a file. */
		size_t file = 0;
	};

	Importer(Rig &rig, CameraConfiguration &config)
		: camera_(rig->camera())
	{
		rig->configure(config);
		stream_ = config[0].stream();
		camera_.requestCompleted.disconnect();
		camera_.requestCompleted.connect(this, [this](Request *) {
			const std::scoped_lock lock(mutex_);
			completed_++;
			changed_.notify_one();
		});
		EXPECT_EQ(rig->start(manual(5000, 1.0F)), 0);
	}

	~Importer()
	{
		camera_.stop();
		camera_.requestCompleted.disconnect();
	}

	Request &queue(const std::vector<Piece> &pieces, std::unique_ptr<libcamera::Fence> fence = {})
	{
		const std::vector<uint8_t> blank(kFileSize, kUntouched);
		std::map<size_t, libcamera::SharedFD> files;
		std::vector<FrameBuffer::Plane> planes;

		for (const Piece &piece : pieces) {
			libcamera::SharedFD &file = files[piece.file];
			if (!file.isValid()) {
				file = libcamera::SharedFD(memfd_create("imported", MFD_CLOEXEC));
				EXPECT_EQ(write(file.get(), blank.data(), blank.size()), std::ssize(blank));
			}
			planes.push_back({ file, piece.offset, piece.length });
		}

		FrameBuffer *buffer = buffers_.emplace_back(std::make_unique<FrameBuffer>(planes)).get();
		Request &request = *requests_.emplace_back(camera_.createRequest());
		EXPECT_EQ(request.addBuffer(stream_, buffer, std::move(fence)), 0);
		EXPECT_EQ(camera_.queueRequest(&request), 0);
		return request;
	}

	bool allComplete(std::chrono::milliseconds patience = 60s)
	{
		std::unique_lock lock(mutex_);
		return changed_.wait_for(lock, patience, [this] { return completed_ == requests_.size(); });
	}

	/* The bytes that the request's planes say are used, joined. */
	std::vector<uint8_t> frameOf(const Request &request) const
	{
		const FrameBuffer &buffer = *request.findBuffer(stream_);
		std::vector<uint8_t> frame;

		for (size_t i = 0; i < buffer.planes().size(); i++) {
			const FrameBuffer::Plane &plane = buffer.planes()[i];
			const unsigned int used = buffer.metadata().planes()[i].bytesused;
			frame.resize(frame.size() + used);
			EXPECT_EQ(pread(plane.fd.get(), frame.data() + frame.size() - used, used, plane.offset), used);
		}
		return frame;
	}

private:
	static constexpr size_t kFileSize = 1 << 18;

	libcamera::Camera &camera_;
	libcamera::Stream *stream_ = nullptr;
	std::vector<std::unique_ptr<FrameBuffer>> buffers_;
	std::vector<std::unique_ptr<Request>> requests_;

	std::mutex mutex_;
	std::condition_variable changed_;
	size_t completed_ = 0;
};

constexpr unsigned int kClientWidth = 100;
constexpr unsigned int kClientHeight = 60;
constexpr unsigned int kLumaBytes = kClientWidth * kClientHeight;

std::unique_ptr<CameraConfiguration> smallStream(Rig &rig, const libcamera::PixelFormat &format, unsigned int stride)
{
	auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).pixelFormat = format;
	config->at(0).size = { kClientWidth, kClientHeight };
	config->at(0).stride = stride;
	return config;
}

/* The first frame of a new camera, which is the same every time. */
std::vector<uint8_t> importedFrame(const libcamera::PixelFormat &format, unsigned int stride,
				   const std::vector<Importer::Piece> &pieces)
{
	Rig rig("lz0p3821");
	Importer importer(rig, *smallStream(rig, format, stride));
	const Request &request = importer.queue(pieces);
	EXPECT_TRUE(importer.allComplete());
	EXPECT_EQ(request.status(), Request::RequestComplete);
	return importer.frameOf(request);
}

TEST(ClientBuffers, OnePlaneOrSeveralAtAnyOffsetHoldTheSameFrame)
{
	constexpr unsigned int kY = kLumaBytes;
	const auto frame = [](const libcamera::PixelFormat &format, const std::vector<Importer::Piece> &pieces) {
		return importedFrame(format, kClientWidth, pieces);
	};

	const auto planar = frame(formats::YUV420, { { 0, kY }, { kY, kY / 4 }, { kY * 5 / 4, kY / 4 } });
	ASSERT_EQ(planar.size(), kY * 3 / 2);
	EXPECT_LT(std::ranges::count(planar, Importer::kUntouched), 200);

	EXPECT_EQ(frame(formats::YUV420, { { 0, kY * 3 / 2 } }), planar) << "as rpicam-apps and Picamera2 give it";
	EXPECT_EQ(frame(formats::YUV420, { { 4097, kY * 2 } }), planar);
	EXPECT_EQ(frame(formats::YUV420, { { 9000, kY }, { 3, kY / 2 } }), planar);
	EXPECT_EQ(frame(formats::YUV420, { { 0, kY, 0 }, { 0, kY, 1 }, { 64, kY / 4, 2 } }), planar);

	EXPECT_EQ(frame(formats::NV12, { { 0, kY * 3 / 2 } }), frame(formats::NV12, { { 0, kY }, { 0, kY / 2, 1 } }));
}

TEST(ClientBuffers, RowsLieAtTheApplicationsStrideAndThePaddingIsLeftAlone)
{
	struct Case {
		libcamera::PixelFormat format;
		unsigned int row;
		unsigned int stride;
		/* The rows of each plane, and what its stride is divided by. */
		std::vector<std::pair<unsigned int, unsigned int>> planes;
	};

	for (const auto &[format, row, stride, planes] :
	     { Case{ formats::RGB888, 300, 317, { { 60, 1 } } },
	       Case{ formats::NV12, 100, 256, { { 60, 1 }, { 30, 1 } } },
	       Case{ formats::YUV420, 100, 126, { { 60, 1 }, { 30, 2 }, { 30, 2 } } } }) {
		const std::vector<uint8_t> tight = importedFrame(format, row, { { 0, 65536 } });

		std::vector<uint8_t> expected;
		auto next = tight.begin();
		for (const auto &[rows, divisor] : planes) {
			for (unsigned int y = 0; y < rows; y++, next += row / divisor) {
				expected.insert(expected.end(), next, next + row / divisor);
				expected.insert(expected.end(), (stride - row) / divisor, Importer::kUntouched);
			}
		}
		EXPECT_EQ(importedFrame(format, stride, { { 0, 65536 } }), expected) << format;
	}
}

TEST(ClientBuffers, AStrideThatFitsIsKeptAndAnyOtherIsAdjusted)
{
	Rig rig("lz0p3821");
	const auto config = smallStream(rig, formats::YUV420, 0);
	StreamConfiguration &stream = config->at(0);
	config->validate();

	for (unsigned int stride : { 100, 192, 4096 }) {
		stream.stride = stride;
		EXPECT_EQ(config->validate(), CameraConfiguration::Valid);
		EXPECT_EQ(stream.stride, stride);
		EXPECT_EQ(stream.frameSize, stride * kClientHeight * 3 / 2);
	}

	for (unsigned int stride : { 98U, 129U, UINT32_MAX - 1 }) {
		stream.stride = stride;
		EXPECT_EQ(config->validate(), CameraConfiguration::Adjusted);
		EXPECT_EQ(stream.stride, 128U);
	}
}

TEST(ClientBuffers, OneThatCannotHoldTheFrameIsRefusedAndTheStreamGoesOn)
{
	Rig rig("lz0p3821");
	Importer importer(rig, *smallStream(rig, formats::NV12, kClientWidth));

	const Request &tooShort = importer.queue({ { 0, kLumaBytes * 3 / 2 - 1 } });
	const Request &pastTheEnd = importer.queue({ { 260000, kLumaBytes * 2 } });
	const Request &tooMany = importer.queue({ { 0, kLumaBytes }, { 0, kLumaBytes, 1 }, { 0, kLumaBytes, 2 } });
	const Request &good = importer.queue({ { 0, kLumaBytes * 3 / 2 } });
	ASSERT_TRUE(importer.allComplete());

	for (const Request *request : { &tooShort, &pastTheEnd, &tooMany })
		EXPECT_EQ(request->status(), Request::RequestCancelled);
	EXPECT_EQ(good.status(), Request::RequestComplete);
	EXPECT_THAT(rig.log(), testing::HasSubstr("needs 9000 bytes"));
}

/* bcm2835-codec's alignments. */
TEST(ClientBuffers, DefaultStridesSuitThePisEncoder)
{
	Rig rig("lz0p3821");
	for (const auto &[format, alignment] : { std::pair(formats::YUV420, 64U), std::pair(formats::NV12, 32U),
						 std::pair(formats::RGB888, 32U), std::pair(formats::XBGR8888, 32U) }) {
		for (unsigned int width : { 100, 160, 352, 800 }) {
			const auto config = smallStream(rig, format, 0);
			config->at(0).size.width = width;
			config->validate();
			EXPECT_EQ(config->at(0).stride % alignment, 0U) << config->at(0).toString();
		}
	}
}

TEST(ClientBuffers, OnlyAsManyStayMappedAsTheStreamHas)
{
	Rig rig("vvl1070");
	const auto config = smallStream(rig, formats::R8, kClientWidth);
	Importer importer(rig, *config);
	for (int i = 0; i < 40; i++) {
		importer.queue({ { 0, kLumaBytes } });
		ASSERT_TRUE(importer.allComplete());
	}

	unsigned int mapped = 0;
	std::ifstream maps("/proc/self/maps");
	for (std::string line; std::getline(maps, line);)
		mapped += line.find("memfd:imported") != std::string::npos;
	EXPECT_EQ(mapped, config->at(0).bufferCount);
}

std::unique_ptr<libcamera::Fence> fenceOn(const libcamera::SharedFD &event)
{
	return std::make_unique<libcamera::Fence>(event.dup());
}

TEST(ClientBuffers, ARequestWaitsForItsFence)
{
	Rig rig("vvl1070");
	Importer importer(rig, *smallStream(rig, formats::R8, kClientWidth));
	const libcamera::SharedFD event(eventfd(0, EFD_CLOEXEC));

	/* libcamera gives up on a fence after 300 ms, which on a busy machine may pass here. */
	for (int attempt = 0; attempt < 10; attempt++) {
		const auto began = std::chrono::steady_clock::now();
		const Request &request = importer.queue({ { 0, kLumaBytes } }, fenceOn(event));
		const bool early = importer.allComplete(100ms);

		uint8_t first = 0;
		ASSERT_EQ(pread(request.buffers().begin()->second->planes()[0].fd.get(), &first, 1, 0), 1);
		EXPECT_EQ(first, Importer::kUntouched);

		eventfd_write(event.get(), 1);
		ASSERT_TRUE(importer.allComplete());
		if (request.status() == Request::RequestComplete) {
			EXPECT_FALSE(early);
			EXPECT_EQ(importer.frameOf(request).size(), kLumaBytes);
			return;
		}

		ASSERT_GE(std::chrono::steady_clock::now() - began, 300ms);
		eventfd_t count = 0;
		eventfd_read(event.get(), &count);
	}
	FAIL() << "no request outlived its fence";
}

TEST(ClientBuffers, AFenceThatNeverSignalsCostsOnlyItsOwnRequest)
{
	Rig rig("vvl1070");
	Importer importer(rig, *smallStream(rig, formats::R8, kClientWidth));

	const Request &before = importer.queue({ { 0, kLumaBytes } });
	const Request &stuck = importer.queue({ { 0, kLumaBytes } }, fenceOn(libcamera::SharedFD(eventfd(0, 0))));
	const Request &after = importer.queue({ { 0, kLumaBytes } });
	ASSERT_TRUE(importer.allComplete());

	EXPECT_EQ(before.status(), Request::RequestComplete);
	EXPECT_EQ(stuck.status(), Request::RequestCancelled);
	EXPECT_EQ(importer.frameOf(after).size(), kLumaBytes);
}

class Clients : public testing::TestWithParam<std::string>
{
};

/* As rpicam-hello --list-cameras and Picamera2's sensor_modes do. */
TEST_P(Clients, EveryListedRawSizeCanBeConfiguredAndTheDefaultIsListed)
{
	Rig rig(GetParam());
	const auto config = rig->generate({ StreamRole::Raw });
	StreamConfiguration &stream = config->at(0);
	const libcamera::StreamFormats &listed = stream.formats();
	EXPECT_THAT(listed.sizes(stream.pixelFormat), testing::Contains(stream.size));

	for (const libcamera::PixelFormat &format : listed.pixelformats()) {
		for (const libcamera::Size &size : listed.sizes(format)) {
			stream.pixelFormat = format;
			stream.size = size;
			config->sensorConfig.emplace();
			config->sensorConfig->outputSize = size;
			config->sensorConfig->bitDepth = Picture{ stream, {} }.bitDepth();
			EXPECT_EQ(config->validate(), CameraConfiguration::Valid) << format << " " << size;
			EXPECT_EQ(rig->camera().configure(config.get()), 0);
		}
	}
}

TEST_P(Clients, SixteenBitRawHoldsTheSameSamplesAtTheTopOfTheWord)
{
	const auto firstFrame = [](bool wide) {
		Rig rig(GetParam(), "", quick(GetParam()));
		const auto config = rig->generate({ StreamRole::Raw });
		config->orientation = libcamera::Orientation::Rotate180;
		if (wide) {
			config->at(0).pixelFormat = formats::R16;
			config->at(0).stride = 4096;
		}
		rig->configure(*config);
		return rig->capture(1, {}, manual(5000, 1.0F))[0].pictures[0];
	};

	const Picture native = firstFrame(false);
	const Picture wide = firstFrame(true);
	ASSERT_EQ(wide.config.size, native.config.size);
	ASSERT_EQ(wide.config.stride, 4096U);

	const std::string name = native.config.pixelFormat.toString();
	EXPECT_EQ(wide.config.pixelFormat.toString(), name.substr(0, name.find_first_of("18")) + "16");

	unsigned int wrong = 0;
	for (unsigned int y = 0; y < wide.config.size.height; y += 7) {
		for (unsigned int x = 0; x < wide.config.size.width; x++)
			wrong += wide.sample(x, y) != native.sample(x, y) << (16 - native.bitDepth());
	}
	EXPECT_EQ(wrong, 0U);
}

TEST_P(Clients, RpicamStillGetsARawFormatThatItCanSave)
{
	Rig rig(GetParam());
	const auto config = rig->generate({ StreamRole::StillCapture, StreamRole::Raw });
	StreamConfiguration &raw = config->at(1);

	config->sensorConfig.emplace();
	config->sensorConfig->outputSize = raw.size;
	config->sensorConfig->bitDepth = Picture{ raw, {} }.bitDepth();
	raw.pixelFormat = std::map<unsigned int, libcamera::PixelFormat>{
		{ 8, formats::SBGGR8 },
		{ 10, formats::SBGGR10_CSI2P },
		{ 12, formats::SBGGR12_CSI2P },
	}[config->sensorConfig->bitDepth];

	EXPECT_EQ(config->validate(), CameraConfiguration::Adjusted);
	EXPECT_THAT(raw.pixelFormat.toString(), testing::MatchesRegex("S[RGB]{4}1[026]|R16"));
	EXPECT_EQ(config->validate(), CameraConfiguration::Valid);
}

INSTANTIATE_TEST_SUITE_P(Sensors, Clients, testing::ValuesIn(sensors()), sensorName);

/* Both take the nearest in size and shape; Picamera2 from those of 16 bits. */
TEST(ClientModes, OneThatShowsLessIsListedOnlyForItsSpeed)
{
	using libcamera::Size;
	const auto listed = [](const char *sensor, const libcamera::PixelFormat &format) {
		return Rig(sensor)->generate({ StreamRole::Raw })->at(0).formats().sizes(format);
	};

	EXPECT_THAT(listed("imx322", formats::SRGGB16), testing::ElementsAre(Size(1920, 1080)));
	EXPECT_THAT(listed("imx322", formats::SRGGB12), testing::ElementsAre(Size(1920, 1080)));
	EXPECT_THAT(listed("imx322", formats::SRGGB10), testing::Contains(Size(1280, 720)));
	EXPECT_THAT(listed("lz0p3816", formats::SGRBG16), testing::ElementsAre(Size(640, 480)));
	EXPECT_THAT(listed("vvl1070", formats::R16), testing::ElementsAre(Size(160, 160)));
	EXPECT_THAT(listed("adcs2121", formats::R16), testing::Contains(Size(320, 240)));
}

TEST(ClientModes, AStreamShowsTheWholeViewUnlessItsRateNeedsAWindow)
{
	Rig rig("imx322", "scene: flat");
	for (const libcamera::Size size : { libcamera::Size(1280, 720), libcamera::Size(640, 360) }) {
		const auto config = rig->generate({ StreamRole::VideoRecording });
		config->at(0).size = size;
		rig->configure(*config);

		for (const auto &[duration, width] : { std::pair(33333, 1920U), std::pair(16667, 1280U) }) {
			const Shot shot = rig->capture(1, {}, withLimits({}, duration, duration))[0];
			EXPECT_EQ(shot.get(controls::ScalerCrop).width, width) << size;
			EXPECT_NEAR(shot.get(controls::FrameDuration), duration, 10) << size;
		}
	}
}

TEST(ClientTuning, OneForThePisIspGetsALineThatNamesParcamsOwn)
{
	setenv("LIBCAMERA_RPI_TUNING_FILE", "imx219.json", 1);
	const Rig rig("vvl1070");
	unsetenv("LIBCAMERA_RPI_TUNING_FILE");
	EXPECT_THAT(rig.log(), testing::ContainsRegex("WARN.*ignoring imx219.json.*board file.*vvl1070.yaml"));
}

class SlowRates : public testing::TestWithParam<std::string>
{
};

TEST_P(SlowRates, FramesComeAtTheMeanRateAskedFor)
{
	constexpr int64_t kInterval = 140000;
	Rig rig(GetParam(), "scene: flat", quick(GetParam()));
	rig->configure({ StreamRole::Raw });
	EXPECT_GE(rig->camera().controls().at(&controls::FrameDurationLimits).max().get<int64_t>(), 60000000);

	const std::vector<Shot> shots = rig->capture(10, {}, withLimits(manual(2000, 1.0F), kInterval, kInterval));
	for (size_t i = 1; i < shots.size(); i++) {
		const double period = secondsBetween(shots[0], shots[i]) / (shots[i].sequence - shots[0].sequence);
		EXPECT_NEAR(secondsBetween(shots[0], shots[i]), i * kInterval / 1e6, period / 2 + 1e-4) << i;
		EXPECT_NEAR(shots[i].get(controls::FrameDuration), kInterval, 100);
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, SlowRates, testing::ValuesIn(sensors()), sensorName);

TEST(SlowRate, EachRequestKeepsItsExposureAndItsOwnInterval)
{
	Rig rig("lz0p3821", "scene: flat, noise: 0, lux: 100");
	rig->configure({ StreamRole::Raw });

	const auto interval = [](unsigned int request) -> int64_t { return request < 6 ? 198000 : 99000; };
	const std::vector<Shot> shots = rig->capture(10, [&](unsigned int request, ControlList &list) {
		list = withLimits(manual(request % 2 ? 8000 : 4000, 1.0F), interval(request), interval(request));
	});

	for (unsigned int i = 1; i < shots.size(); i++) {
		EXPECT_NEAR(secondsBetween(shots[i - 1], shots[i]), interval(i) / 1e6, 0.001) << i;
		EXPECT_NEAR(shots[i].level() / shots[i - 1].level(), i % 2 ? 2.0 : 0.5, 0.15) << i;
	}
}

TEST(SlowRate, ItOutlivesStopAndConfigureButNotRelease)
{
	Rig rig("lz0p3821");
	const auto framesApart = [&](const ControlList &list) {
		const std::vector<Shot> shots = rig->capture(2, {}, list);
		return shots[1].sequence - shots[0].sequence;
	};

	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart(withLimits({}, 100000, 100000)), 3U);
	EXPECT_EQ(framesApart({}), 3U);
	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart({}), 3U);
	rig->reacquire();
	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart({}), 1U);
}

TEST(ClientClock, NoFrameIsOlderThanItsRequestAtTheFreePace)
{
	Rig rig("adcs1121");
	rig->configure({ StreamRole::Raw });
	std::this_thread::sleep_for(300ms);

	const std::chrono::nanoseconds began = std::chrono::steady_clock::now().time_since_epoch();
	const std::vector<Shot> shots = rig->capture(20);
	EXPECT_GE(shots[0].get(controls::SensorTimestamp), began.count());
	EXPECT_GT(secondsBetween(shots.back(), rig->capture(1)[0]), 0.0);
}

TEST(ClientProperties, EachCameraHasASystemDeviceThatNoOtherCanHave)
{
	Rig rig(std::vector<std::string>{ "- { id: a, sensor: vvl1070, simulate: { pace: free } }",
					  "- { id: b, sensor: vvl1070, simulate: { pace: free } }" });

	std::set<int64_t> numbers;
	for (const auto &camera : rig.manager().cameras()) {
		const auto devices = camera->properties().get(libcamera::properties::SystemDevices);
		ASSERT_TRUE(devices && devices->size() == 1);
		EXPECT_GT(minor((*devices)[0]), 255U) << "WirePlumber would hide a real video device";
		numbers.insert((*devices)[0]);
	}
	EXPECT_EQ(numbers.size(), 2U);
}

} /* namespace */
} /* namespace parcam::test */
