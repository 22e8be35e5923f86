/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lens shading, by colour temperature */

#pragma once

#include <map>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Shading final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	/* Red, green and blue, each row by row. */
	using Table = std::array<std::vector<double>, 3>;

	void blend(double kelvin, Context &context);

	Size nodes_{ 17, 13 };
	double strength_ = 1.0;
	/* By temperature: as tuned, and on the ISP's grid over the mode's picture. */
	std::map<double, Table> tuned_;
	std::map<double, isp::ShadingGrid> grids_;

	std::optional<double> blendedFor_;
	isp::ShadingGrid grid_;
};

} /* namespace parcam::ipa */
