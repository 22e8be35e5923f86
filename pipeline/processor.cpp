/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Meters a frame, and fills a request's buffers from it on a thread of its own */

#include "pipeline/processor.h"

#include <algorithm>

#include <libcamera/internal/dma_buf_allocator.h>

#include "parcam/base/resources.h"

namespace parcam::pipeline {

namespace {

/* The raw stream has the same orientation as the others, but for a quarter turn, and no sample above its depth. */
template<typename In, typename Out>
void copyRaw(RawRows rows, const RawFormat &format, Flips mirror, unsigned int shift, const isp::Plane &plane)
{
	const auto convert = [max = static_cast<In>(format.maxValue()), shift](In sample) {
		return static_cast<Out>(std::min(sample, max) << shift);
	};

	for (size_t y = 0; y < rows.size(); y++) {
		const auto *source = reinterpret_cast<const In *>(rows[mirror.vertical ? rows.size() - 1 - y : y]);
		auto *destination = reinterpret_cast<Out *>(plane.data + y * plane.stride);

		std::transform(source, source + format.size.width, destination, convert);
		if (mirror.horizontal)
			std::reverse(destination, destination + format.size.width);
	}
}

} /* namespace */

Result<std::unique_ptr<Processor>> Processor::create(const isp::Config &config, const isp::Params &params,
						     isp::Statistics &statistics)
{
	Result<std::unique_ptr<isp::Isp>> isp = isp::Isp::create(config);
	PARCAM_TRY(isp);
	return std::unique_ptr<Processor>(new Processor(config, std::move(*isp), params, statistics));
}

Processor::Processor(isp::Config config, std::unique_ptr<isp::Isp> isp, const isp::Params &params,
		     isp::Statistics &statistics)
	: Thread("ParcamIsp"), config_(std::move(config)), isp_(std::move(isp)), params_(params),
	  statistics_(statistics)
{
	start();
}

Processor::~Processor()
{
	{
		const std::scoped_lock lock(mutex_);
		ending_ = true;
	}
	changed_.notify_one();
	wait();
}

void Processor::queue(RawRows rows, const Destinations &destinations)
{
	{
		const std::scoped_lock lock(mutex_);
		job_ = { rows, destinations };
	}
	changed_.notify_one();
}

void Processor::run()
{
	while (true) {
		std::unique_lock lock(mutex_);
		changed_.wait(lock, [this] { return job_ || ending_; });
		if (ending_)
			return;

		const std::pair<RawRows, Destinations> job = *std::exchange(job_, std::nullopt);
		lock.unlock();

		done.emit(catchShortage([&] {
			process(job.first, job.second);
			return Status();
		}));
	}
}

void Processor::process(RawRows rows, const Destinations &destinations)
{
	std::vector<libcamera::DmaSyncer> syncers;
	const auto open = [&](const std::shared_ptr<const Mapping> &mapping) {
		if (!mapping)
			return isp::OutputBuffer();

		for (const libcamera::SharedFD &fd : mapping->dmaBufs)
			syncers.emplace_back(fd, libcamera::DmaSyncer::SyncType::Write);
		return mapping->planes;
	};

	std::array<isp::OutputBuffer, isp::Config::kMaxOutputs> outputs;
	std::ranges::transform(destinations.processed, outputs.begin(), open);
	isp_->render(rows, params_, std::span(outputs).first(config_.outputs.size()));

	if (destinations.raw) {
		const RawFormat &input = config_.input;
		auto copy = copyRaw<uint16_t, uint16_t>;
		if (input.bytesPerSample() == 1)
			copy = destinations.rawDepth > 8 ? copyRaw<uint8_t, uint16_t> : copyRaw<uint8_t, uint8_t>;

		const Flips mirror = config_.transpose ? Flips() : config_.mirror;
		copy(rows, input, mirror, destinations.rawDepth - input.bitDepth, open(destinations.raw)[0]);
	}
}

} /* namespace parcam::pipeline */
