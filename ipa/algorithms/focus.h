/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A figure of merit for focusing a lens by hand */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Focus final : public Algorithm
{
public:
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;
};

} /* namespace parcam::ipa */
