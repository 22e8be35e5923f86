/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffers that an application brings: their planes, strides and fences */

#include <fstream>
#include <sys/eventfd.h>
#include <sys/mman.h>

#include <libcamera/fence.h>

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

} /* namespace */
} /* namespace parcam::test */
