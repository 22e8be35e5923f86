/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The peer: libcamera's DebayerCpu, with its colour matrix on */

#include "isp_peer.h"

#include <filesystem>
#include <map>
#include <stdlib.h>

#include <libcamera/formats.h>
#include <libcamera/framebuffer.h>
#include <libcamera/logging.h>
#include <libcamera/stream.h>

#include "parcam/base/file.h"

#include "debayer_cpu.h"

namespace parcam::bench {

namespace {

namespace lc = libcamera;

static_assert(Peer::kStatisticsPeriod == lc::SwStatsCpu::kStatPerNumFrames);

/* The thread count comes only from a configuration file, which the manager reads when made. */
Result<std::unique_ptr<lc::CameraManager>> managerWith(unsigned int threads)
{
	std::string folder = std::filesystem::temp_directory_path() / "bench-isp-XXXXXX";
	if (!mkdtemp(folder.data()))
		return error(errno, "{}: cannot make the folder; set TMPDIR to a writable one", folder);

	std::error_code ignored;
	std::filesystem::create_directory(folder + "/libcamera", ignored);
	const Status written = writeFile(
		folder + "/libcamera/configuration.yaml",
		fmt::format("version: 1\nconfiguration:\n  software_isp:\n    threads: {}\n", threads));

	setenv("XDG_CONFIG_HOME", folder.c_str(), 1);
	auto manager = std::make_unique<lc::CameraManager>();
	std::filesystem::remove_all(folder, ignored);

	PARCAM_TRY(written);
	return manager;
}

class DebayerPeer final : public Peer
{
public:
	DebayerPeer(const lc::CameraManager &manager, const isp::Params &params)
		: debayer_(std::make_unique<lc::SwStatsCpu>(manager), manager)
	{
		params_.combinedMatrix = lc::Matrix<float, 3, 3>(params.colourMatrix);
		params_.blackLevel = lc::RGB<float>(params.blackLevel);
		params_.gains = lc::RGB<float>(params.gains);
		params_.gamma = 1 / 2.2F;
		debayer_.start();
	}

	~DebayerPeer() override { debayer_.stop(); }

	Status configure(Size size)
	{
		lc::StreamConfiguration input;
		input.pixelFormat = lc::formats::SRGGB12;
		input.size = { size.width, size.height };
		input.stride = 2 * size.width;

		lc::StreamConfiguration output;
		output.pixelFormat = lc::formats::XRGB8888;
		output.size = debayer_.sizes(input.pixelFormat, input.size).max;
		output.stride = std::get<0>(debayer_.strideAndFrameSize(output.pixelFormat, output.size));

		if (const int result = debayer_.configure(input, { output }, true))
			return error(-result, "DebayerCpu refuses {}x{}", size.width, size.height);
		return {};
	}

	void process(const Buffer &raw, const Buffer &picture) override
	{
		debayer_.process(frame_++, wrapped(raw), wrapped(picture), params_);
	}

private:
	lc::FrameBuffer *wrapped(const Buffer &buffer)
	{
		std::unique_ptr<lc::FrameBuffer> &frame = frames_[&buffer];
		if (!frame) {
			const int fd = buffer.fd();
			const lc::FrameBuffer::Plane plane{ lc::SharedFD(fd), 0,
							    static_cast<unsigned int>(buffer.size()) };
			frame = std::make_unique<lc::FrameBuffer>(std::vector{ plane });
		}
		return frame.get();
	}

	lc::DebayerCpu debayer_;
	lc::DebayerParams params_;
	std::map<const Buffer *, std::unique_ptr<lc::FrameBuffer>> frames_;
	uint32_t frame_ = 0;
};

} /* namespace */

Result<std::unique_ptr<Peer>> Peer::create(Size size, const isp::Params &params, unsigned int threads)
{
	/* It would log an error for every memfd that it tries to sync, and be timed for that. */
	lc::logSetTarget(lc::LoggingTargetNone);

	const auto manager = managerWith(threads);
	PARCAM_TRY(manager);

	auto peer = std::make_unique<DebayerPeer>(**manager, params);
	PARCAM_TRY(peer->configure(size));
	return peer;
}

} /* namespace parcam::bench */
