/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The peer: libcamera's DebayerCpu, with its colour matrix on */

#pragma once

#include <memory>

#include "isp_frames.h"

namespace parcam::bench {

/* From 12-bit RGGB to XRGB8888. It leaves out two columns at each side. */
class Peer
{
public:
	/* It gathers statistics on one frame in this many. */
	static constexpr unsigned int kStatisticsPeriod = 4;

	static Result<std::unique_ptr<Peer>> create(Size size, const isp::Params &params,
						    unsigned int threads);

	virtual ~Peer() = default;

	virtual void process(const Buffer &raw, const Buffer &picture) = 0;
};

} /* namespace parcam::bench */
