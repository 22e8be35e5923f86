/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Saves a camera's raw frames as a clip, one DNG a frame */

#include "recorder.h"

#include <condition_variable>
#include <deque>
#include <filesystem>
#include <mutex>
#include <thread>

namespace parcam::clip {

namespace {

/* Frames wait in memory while the disk stalls: a second of 1080p. Beyond that, the camera drops them. */
constexpr size_t kMostWaitingBytes = size_t{ 128 } << 20;

/* Writes on a thread of its own, and stops at the first failure. */
class FrameWriter
{
public:
	FrameWriter(std::filesystem::path folder, const RecordingProgress &progress)
		: folder_(std::move(folder)), progress_(progress), thread_([this] { run(); })
	{
	}

	/* Waits for room. Returns false once a write has failed. */
	bool add(image::RawImage frame)
	{
		std::unique_lock lock(mutex_);
		changed_.wait(lock, [&] {
			return !result_.status || waiting_.size() * frame.samples.size() < kMostWaitingBytes;
		});
		waiting_.push_back(std::move(frame));
		changed_.notify_all();
		return static_cast<bool>(result_.status);
	}

	/* Writes what still waits. */
	RecordingResult finish()
	{
		{
			const std::scoped_lock lock(mutex_);
			ending_ = true;
		}
		changed_.notify_all();
		thread_.join();
		return result_;
	}

private:
	void run()
	{
		std::unique_lock lock(mutex_);
		while (result_.status) {
			changed_.wait(lock, [this] { return ending_ || !waiting_.empty(); });
			if (waiting_.empty())
				return;

			const image::RawImage frame = std::move(waiting_.front());
			waiting_.pop_front();

			lock.unlock();
			Status status = write(frame);
			lock.lock();

			result_.status = std::move(status);
			changed_.notify_all();
		}
	}

	Status write(const image::RawImage &frame)
	{
		PARCAM_TRY(image::saveDng(frame, folder_ / fmt::format("frame-{:06}.dng", result_.saved)));
		result_.dropped = frame.timing->sequence - result_.saved;
		progress_(++result_.saved);
		return {};
	}

	const std::filesystem::path folder_;
	const RecordingProgress &progress_;

	std::mutex mutex_;
	std::condition_variable changed_;
	std::deque<image::RawImage> waiting_;
	bool ending_ = false;
	RecordingResult result_;
	std::thread thread_;
};

Status prepareFolder(const std::string &folder)
{
	std::error_code failure;
	std::filesystem::create_directories(folder, failure);
	if (failure)
		return error(failure.value(), "{}: {}; name a folder that you may write to", folder, failure.message());

	const Result<std::vector<std::string>> files = image::listRawFiles(folder);
	PARCAM_TRY(files);
	if (!files->empty())
		return error(EEXIST, "{}: holds raw files already; name a new folder, or empty this one", folder);
	return {};
}

/* Sequence numbers and times count from the clip's first frame. */
image::RawImage toImage(const board::Camera &camera, const Frame &frame, const sequencing::FrameInfo &first)
{
	const sensor::Laws &laws = *frame.mode.laws;
	const RawFormat &format = frame.mode.format;

	image::RawImage image = image::RawImage::copyOf(format, frame.rows);
	image.model = camera.sensor->properties().name;
	image.simulated = camera.simulated;
	image.orientation = image::orientationOf(camera.rotation);
	image.whiteLevel = frame.mode.whiteLevel * format.maxValue();
	image.exposure = laws.exposure(frame.info.settings.shutter);
	image.gain = laws.gain(frame.info.settings.gain);
	image.blackLevel = frame.info.opticalBlack.value_or(frame.params.blackLevel * format.maxValue());
	image.timing = { frame.info.sequence - first.sequence, frame.info.start - first.start,
			 laws.frameDuration(frame.info.settings.frame) };
	return image;
}

} /* namespace */

RecordingResult record(const board::Camera &camera, const RecordingJob &job, const std::atomic<bool> &interrupted,
		       const RecordingProgress &progress)
{
	if (Status status = prepareFolder(job.folder); !status)
		return { .status = std::move(status) };

	FrameWriter writer(job.folder, progress);
	std::optional<sequencing::FrameInfo> first;
	size_t taken = 0;

	const Status streamed = stream(camera, job.setup, [&](const Frame &frame) {
		if (!first)
			first = frame.info;

		const bool writing = writer.add(toImage(camera, frame, *first));
		return writing && ++taken != job.frames && !interrupted ? Next::Continue : Next::Stop;
	});

	RecordingResult result = writer.finish();
	if (result.status && !streamed)
		result.status = error(streamed.error().code, "{}: {}", camera.id, streamed.error().message);
	return result;
}

} /* namespace parcam::clip */
