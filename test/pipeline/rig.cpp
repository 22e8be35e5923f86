/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libcamera application, for tests */

#include "rig.h"

#include <fstream>
#include <iostream>
#include <unistd.h>

#include <libcamera/logging.h>

#include <libcamera/internal/bayer_format.h>

#include "parcam/base/file.h"
#include "parcam/sim/simulator.h"

#include "pipeline/environment.h"

namespace parcam::test {

namespace {

using libcamera::Request;

Shot copy(const Request &request, const std::vector<libcamera::Stream *> &streams, bool onEdges)
{
	Shot shot{ request.status() == Request::RequestComplete, 0, request.metadata(), {} };

	for (const libcamera::Stream *stream : streams) {
		const libcamera::FrameBuffer *buffer = request.findBuffer(stream);
		shot.good = shot.good && buffer->metadata().status == libcamera::FrameMetadata::FrameSuccess;
		shot.sequence = buffer->metadata().sequence;
		shot.timestamp = static_cast<int64_t>(buffer->metadata().timestamp);

		if (shot.good && onEdges) {
			EXPECT_GT(shot.get(controls::SensorTimestamp), shot.timestamp);
		} else if (shot.good) {
			EXPECT_EQ(shot.get(controls::SensorTimestamp), shot.timestamp);
		} else {
			EXPECT_EQ(request.status(), Request::RequestCancelled) << "clients would show the buffer";
		}

		Picture &picture = shot.pictures.emplace_back(stream->configuration(),
							      std::vector<uint8_t>(stream->configuration().frameSize));
		EXPECT_EQ(pread(buffer->planes()[0].fd.get(), picture.bytes.data(), picture.bytes.size(), 0),
			  std::ssize(picture.bytes));
	}

	return shot;
}

} /* namespace */

const std::vector<std::string> &sensors()
{
	static const std::vector<std::string_view> models = sim::Simulator::models();
	static const std::vector<std::string> names(models.begin(), models.end());
	return names;
}

unsigned int Picture::bitDepth() const
{
	return libcamera::BayerFormat::fromPixelFormat(config.pixelFormat).bitDepth;
}

unsigned int Picture::sample(unsigned int x, unsigned int y) const
{
	const uint8_t *row = &bytes.at(size_t{ y } * config.stride);
	return config.stride >= 2 * config.size.width ? reinterpret_cast<const uint16_t *>(row)[x] : row[x];
}

double Picture::mean() const
{
	const libcamera::Size half = (config.size / 2).alignedUpTo(2, 2);
	double sum = 0.0;
	for (unsigned int y = 0; y < half.height; y++) {
		for (unsigned int x = 0; x < half.width; x++)
			sum += sample(x + half.width / 2, y + half.height / 2);
	}
	return sum / half.width / half.height;
}

double Picture::colour(unsigned int channel, double x, double y) const
{
	constexpr size_t kSide = 8;
	const size_t left = static_cast<size_t>(x * config.size.width) - kSide / 2;
	const size_t top = static_cast<size_t>(y * config.size.height) - kSide / 2;

	double sum = 0.0;
	for (size_t i = 0; i < kSide * kSide; i++)
		sum += bytes.at((top + i / kSide) * config.stride + (left + i % kSide) * 3 + channel);
	return sum / (kSide * kSide);
}

double Shot::level() const
{
	const unsigned int depth = pictures[0].bitDepth();
	const double black = get(controls::SensorBlackLevels)[0] >> (16 - depth);
	return (pictures[0].mean() - black) / ((1 << depth) - 1 - black);
}

ControlList manual(int32_t microseconds, float gain)
{
	ControlList list(controls::controls);
	list.set(controls::AeEnable, false);
	list.set(controls::ExposureTime, microseconds);
	list.set(controls::AnalogueGain, gain);
	return list;
}

ControlList withLimits(ControlList list, int64_t min, int64_t max)
{
	list.set(controls::FrameDurationLimits, { min, max });
	return list;
}

double secondsBetween(const Shot &a, const Shot &b)
{
	return static_cast<double>(b.get(controls::SensorTimestamp) - a.get(controls::SensorTimestamp)) / 1e9;
}

std::vector<pid_t> ipaWorkers()
{
	std::vector<pid_t> children;
	for (const auto &task : std::filesystem::directory_iterator("/proc/self/task")) {
		std::ifstream list(task.path() / "children");
		for (pid_t child = 0; list >> child;)
			children.push_back(child);
	}
	return children;
}

Client::Client(std::shared_ptr<libcamera::Camera> camera)
	: camera_(std::move(camera))
{
	EXPECT_EQ(camera_->acquire(), 0);
	camera_->requestCompleted.connect(this, &Client::completed);
}

Client::~Client()
{
	camera_->stop();
	camera_->requestCompleted.disconnect(this);
	requests_.clear();
	allocator_.reset();
	camera_->release();
}

std::unique_ptr<CameraConfiguration> Client::generate(const std::vector<StreamRole> &roles)
{
	return camera_->generateConfiguration(roles);
}

void Client::configure(CameraConfiguration &config)
{
	ASSERT_NE(config.validate(), CameraConfiguration::Invalid);
	ASSERT_EQ(camera_->configure(&config), 0);

	idle_.clear();
	requests_.clear();
	streams_.clear();
	allocator_ = std::make_unique<libcamera::FrameBufferAllocator>(camera_);
	for (const libcamera::StreamConfiguration &stream : config) {
		ASSERT_EQ(allocator_->allocate(stream.stream()), static_cast<int>(stream.bufferCount));
		streams_.push_back(stream.stream());
	}

	for (unsigned int i = 0; i < config[0].bufferCount; i++) {
		idle_.push_back(requests_.emplace_back(camera_->createRequest()).get());
		for (libcamera::Stream *stream : streams_)
			idle_.back()->addBuffer(stream, allocator_->buffers(stream).at(i).get());
	}
}

void Client::reacquire()
{
	EXPECT_EQ(camera_->release(), 0);
	EXPECT_EQ(camera_->acquire(), 0);
}

int Client::start(const ControlList &controls)
{
	return camera_->start(&controls);
}

void Client::queue(const ControlList &controls)
{
	ASSERT_FALSE(idle_.empty());
	Request *request = idle_.front();
	idle_.pop_front();

	request->reuse(Request::ReuseBuffers);
	for (const auto &[id, value] : controls)
		request->controls().set(id, value);
	EXPECT_EQ(camera_->queueRequest(request), 0);
}

void Client::completed(Request *request)
{
	const std::scoped_lock lock(mutex_);
	done_.push_back(request);
	arrived_.notify_one();
}

Shot Client::take()
{
	std::unique_lock lock(mutex_);
	if (!arrived_.wait_for(lock, std::chrono::seconds(60), [this] { return !done_.empty(); })) {
		std::cerr << "A request never completed\n";
		abort();
	}

	idle_.push_back(done_.front());
	done_.pop_front();
	lock.unlock();
	return copy(*idle_.back(), streams_, onEdges);
}

std::vector<Shot> Client::stop()
{
	EXPECT_EQ(camera_->stop(), 0);

	std::vector<Shot> rest;
	while (!done_.empty())
		rest.push_back(take());
	EXPECT_EQ(idle_.size(), requests_.size()) << "every request completes exactly once";
	return rest;
}

std::vector<Shot> Client::stream(unsigned int count, const Script &script)
{
	std::vector<Shot> shots;

	for (unsigned int queued = 0; shots.size() < count; shots.push_back(take())) {
		for (; queued < count && !idle_.empty(); queued++) {
			ControlList list(controls::controls);
			if (script)
				script(queued, list);
			queue(list);
		}
	}

	return shots;
}

std::vector<Shot> Client::capture(unsigned int count, const Script &script, const ControlList &controls)
{
	EXPECT_EQ(start(controls), 0);
	std::vector<Shot> shots = stream(count, script);
	stop();

	for (const Shot &shot : shots)
		EXPECT_TRUE(shot.good);
	return shots;
}

Rig::Rig(const std::string &sensor, const std::string &simulate, const std::string &keys)
{
	const std::string pace = simulate.find("pace:") == std::string::npos ? "pace: free," : "";
	load({ fmt::format("- {{ id: test, sensor: {}, simulate: {{ {} trace: bus.log, {} }}, {} }}", sensor, pace,
			   simulate, keys) });
}

Rig::Rig(const std::vector<std::string> &cameras)
{
	load(cameras);
}

void Rig::load(const std::vector<std::string> &cameras)
{
	std::string board = "version: 1\ncameras:\n";
	for (const std::string &line : cameras)
		board += line + "\n";
	setenv("PARCAM_BOARD", scratch_.write("board.yaml", board).c_str(), 1);

	unsetenv(pipeline::kInterruptVariable);

	libcamera::logSetStream(&log_);
	manager_ = std::make_unique<libcamera::CameraManager>();
	if (manager_->start() != 0 || manager_->cameras().empty()) {
		std::cerr << "No camera:\n"
			  << log();
		abort();
	}

	client_ = std::make_unique<Client>(manager_->cameras()[0]);
}

Rig::~Rig()
{
	client_.reset();
	manager_.reset();
	libcamera::logSetStream(&std::cerr);

	const std::string traced = trace();
	const size_t violation = traced.find("violation");
	EXPECT_EQ(violation, std::string::npos) << traced.substr(violation, 200);
	if (testing::Test::HasFailure())
		std::cerr << log();
}

std::string Rig::trace() const
{
	const Result<std::string> text = readFile(scratch_.path("bus.log"), SIZE_MAX);
	return text ? *text : "";
}

} /* namespace parcam::test */
