/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libcamera application, for tests */

#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <ostream>
#include <span>
#include <vector>

#include <libcamera/camera.h>
#include <libcamera/camera_manager.h>
#include <libcamera/control_ids.h>
#include <libcamera/formats.h>
#include <libcamera/framebuffer_allocator.h>

#include "support/matchers.h"
#include "support/scratch.h"

namespace parcam::test {

namespace controls = libcamera::controls;
namespace formats = libcamera::formats;
using libcamera::CameraConfiguration;
using libcamera::ControlList;
using libcamera::StreamRole;

/* All that have a model. */
const std::vector<std::string> &sensors();

/* Names each instance of a test after its sensor. */
inline std::string sensorName(const testing::TestParamInfo<std::string> &info)
{
	return info.param;
}

/* The option for a sensor's smallest full-speed mode, where size does not matter to the test. */
inline std::string quickMode(const std::string &sensor)
{
	return sensor == "imx322" ? "modes: 720p30-12" : "";
}

/* The same as a camera's keys. */
inline std::string quick(const std::string &sensor)
{
	return fmt::format("options: {{ {} }}", quickMode(sensor));
}

/* One stream's buffer, copied. */
struct Picture {
	libcamera::StreamConfiguration config;
	std::vector<uint8_t> bytes;

	/* Of a raw or R8 stream. */
	unsigned int bitDepth() const;
	unsigned int sample(unsigned int x, unsigned int y) const;
	/* Over the middle quarter of a raw or R8 stream. */
	double mean() const;
	/* Red, green or blue of a BGR888 stream, around a place given as fractions of its size. */
	double colour(unsigned int channel, double x, double y) const;
};

struct Shot {
	bool good = false;
	uint32_t sequence = 0;
	ControlList metadata;
	std::vector<Picture> pictures;
	/* The buffers'. */
	int64_t timestamp = 0;

	template<typename T>
	T get(const libcamera::Control<T> &control) const { return metadata.get(control).value(); }

	/* The first picture's mean above black, as a fraction of full scale. It must be raw. */
	double level() const;
	/* Microseconds times gain, as reported. */
	double exposure() const
	{
		return get(controls::ExposureTime) * static_cast<double>(get(controls::AnalogueGain));
	}
};

/* Fills in the controls of the request with that number. */
using Script = std::function<void(unsigned int, ControlList &)>;

ControlList manual(int32_t microseconds, float gain);
ControlList withLimits(ControlList list, int64_t min, int64_t max);

double secondsBetween(const Shot &a, const Shot &b);

/* The IPA workers that this process has started. */
std::vector<pid_t> ipaWorkers();

/* Streams from one camera. */
class Client
{
public:
	explicit Client(std::shared_ptr<libcamera::Camera> camera);
	~Client();

	libcamera::Camera &camera() { return *camera_; }

	std::unique_ptr<CameraConfiguration> generate(const std::vector<StreamRole> &roles);
	/* Validates, configures and allocates. */
	void configure(CameraConfiguration &config);
	void configure(const std::vector<StreamRole> &roles) { configure(*generate(roles)); }

	/* Releases the camera and acquires it again, as the next application would. */
	void reacquire();

	int start(const ControlList &controls = {});
	void queue(const ControlList &controls = {});
	/* The next request to complete. One that never does aborts the test. */
	Shot take();
	/* Returns the requests that had not been taken. */
	std::vector<Shot> stop();

	/* Keeps every buffer queued, on a running camera, until that many are taken. */
	std::vector<Shot> stream(unsigned int count, const Script &script = {});
	/* Starts, streams and stops. */
	std::vector<Shot> capture(unsigned int count, const Script &script = {}, const ControlList &controls = {});

	/* The buffers bear the times of a trigger pin's edges, and not SensorTimestamp. */
	bool onEdges = false;

private:
	void completed(libcamera::Request *request);

	std::shared_ptr<libcamera::Camera> camera_;
	std::unique_ptr<libcamera::FrameBufferAllocator> allocator_;
	std::vector<libcamera::Stream *> streams_;
	std::vector<std::unique_ptr<libcamera::Request>> requests_;
	std::deque<libcamera::Request *> idle_;

	std::mutex mutex_;
	std::condition_variable arrived_;
	std::deque<libcamera::Request *> done_;
};

/* libcamera's threads log at will. */
class LogBuffer final : public std::streambuf
{
public:
	/* At once, or its growth would count as a soak's leak. */
	LogBuffer() { text_.reserve(2 * kLimit); }

	std::string text() const
	{
		const std::scoped_lock lock(mutex_);
		return text_;
	}

private:
	/* A soak's memory must stay flat, and the latest lines say why it failed. */
	static constexpr size_t kLimit = 65536;

	std::streamsize xsputn(const char *bytes, std::streamsize count) override
	{
		const std::scoped_lock lock(mutex_);
		if (text_.size() > kLimit)
			text_.erase(0, kLimit / 2);
		text_.append(bytes, count);
		return count;
	}

	mutable std::mutex mutex_;
	std::string text_;
};

/* A camera manager on a board file of its own. Its first camera is acquired. */
class Rig
{
public:
	/* One free-running simulated camera. Both are keys in YAML's flow style. */
	explicit Rig(const std::string &sensor, const std::string &simulate = "", const std::string &keys = "");
	/* The lines under "cameras:". */
	explicit Rig(const std::vector<std::string> &cameras);
	~Rig();

	Client *operator->() { return client_.get(); }
	libcamera::CameraManager &manager() { return *manager_; }

	std::string log() const { return logBuffer_.text(); }
	/* What the chip model of the one-camera rig has traced. */
	std::string trace() const;

private:
	void load(const std::vector<std::string> &cameras);

	Scratch scratch_;
	LogBuffer logBuffer_;
	std::ostream log_{ &logBuffer_ };
	std::unique_ptr<libcamera::CameraManager> manager_;
	std::unique_ptr<Client> client_;
};

} /* namespace parcam::test */
