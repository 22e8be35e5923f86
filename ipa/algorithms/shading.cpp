/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lens shading, by colour temperature */

#include <map>

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/awb/white_curve.h"
#include "ipa/algorithms/readout.h"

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

	void place(Context &context, sensor::WindowShift window);
	void blend(double kelvin, Context &context);

	Size nodes_{ 17, 13 };
	double strength_ = 1.0;
	/* The tables are of the simulator's lens, and say nothing of a real one. */
	bool simulated_ = false;
	/* By temperature: as tuned, and on the ISP's grid over the mode's picture. */
	std::map<double, Table> tuned_;
	std::map<double, isp::ShadingGrid> grids_;
	sensor::WindowShift window_;

	double blendedFor_ = WhiteBalance().kelvin;
	isp::ShadingGrid grid_;
};

namespace {

using Grid = isp::ShadingGrid;

constexpr unsigned int kMaxNodes = 65;
/* The ISP rebuilds its tables for any change, so they do not follow every tremor of AWB. */
constexpr double kMiredStep = 5.0;

/* Places run from 0 to 1, and the edges hold beyond. */
double sample(const std::vector<double> &gains, Size nodes, double x, double y)
{
	const auto locate = [](double place, unsigned int count) {
		const double at = std::clamp(place, 0.0, 1.0) * (count - 1);
		const unsigned int node = std::min(static_cast<unsigned int>(at), count - 2);
		return std::pair<size_t, double>(node, at - node);
	};

	const auto [column, across] = locate(x, nodes.width);
	const auto [row, down] = locate(y, nodes.height);
	const double *upper = &gains[row * nodes.width + column];
	const double *lower = upper + nodes.width;
	return std::lerp(std::lerp(upper[0], upper[1], across), std::lerp(lower[0], lower[1], across), down);
}

} /* namespace */

void Shading::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["shading"];
	strength_ = node["strength"].number(0.0, 1.0, strength_);
	simulated_ = node["simulated"].boolean(simulated_);
	/* The grid spans the full picture, whatever its size. */
	node["size"].size({});

	nodes_ = node["grid"].size(nodes_);
	if (std::min(nodes_.width, nodes_.height) < 2 || std::max(nodes_.width, nodes_.height) > kMaxNodes)
		node["grid"].fail(fmt::format("expected from 2x2 to {0}x{0} nodes", kMaxNodes));

	const auto read = [&](const yaml::Node &list) {
		std::vector<double> gains = list.numbers(1.0, Grid::kMaxGain);
		if (list.isList() && gains.size() != nodes_.area())
			list.fail(fmt::format("has {} numbers; expected {}, since shading.grid is {}x{}", gains.size(),
					      nodes_.area(), nodes_.width, nodes_.height));
		return gains;
	};

	for (const yaml::Node &item : node["tables"].items()) {
		Table table{ read(item["red"]), read(item["green"].required("a gain for each node, row by row")),
			     read(item["blue"]) };
		for (std::vector<double> &gains : table) {
			if (gains.empty())
				gains = table[1];
		}

		if (!tuned_.emplace(item["kelvin"].number(1000, 20000, 5000), table).second)
			item["kelvin"].fail("has a table already; keep one");
	}

	if (!node["enabled"].boolean(true))
		tuned_.clear();
}

int Shading::configure(Context &context, [[maybe_unused]] const Configuration &configuration)
{
	place(context, {});
	return 0;
}

void Shading::place(Context &context, sensor::WindowShift window)
{
	const ReadoutMap readout(context.configuration, window);
	window_ = window;
	grids_.clear();
	grid_ = {};
	if (simulated_ && !context.configuration.simulated)
		return;

	for (const auto &[kelvin, table] : tuned_) {
		Grid &grid = grids_[kelvin];
		for (unsigned int i = 0; i < Grid::kColumns * Grid::kRows; i++) {
			const unsigned int row = i / Grid::kColumns;
			const double x = readout.x.toFull(i % Grid::kColumns / (Grid::kColumns - 1.0));
			const double y = readout.y.toFull(row / (Grid::kRows - 1.0));

			/* A lower strength leaves the corners darker, and their colour right. */
			const double left = std::pow(sample(table[1], nodes_, x, y), strength_ - 1.0);
			for (size_t colour = 0; colour < table.size(); colour++)
				grid.gains[colour][i] = static_cast<float>(sample(table[colour], nodes_, x, y) * left);
		}
	}

	/* AWB sees the first frame before it is prepared. */
	if (!grids_.empty())
		blend(blendedFor_, context);
}

void Shading::blend(double kelvin, Context &context)
{
	kelvin = std::clamp(kelvin, grids_.begin()->first, grids_.rbegin()->first);
	const auto above = grids_.lower_bound(kelvin);
	const auto below = above == grids_.begin() ? above : std::prev(above);
	/* Colour changes evenly with the inverse of the temperature. */
	const double share = above == below ? 0.0
					    : (1 / kelvin - 1 / below->first) / (1 / above->first - 1 / below->first);

	grid_.enabled = true;
	for (size_t colour = 0; colour < grid_.gains.size(); colour++)
		std::ranges::transform(below->second.gains[colour], above->second.gains[colour],
				       grid_.gains[colour].begin(), [&](float from, float to) {
					       return std::lerp(from, to, static_cast<float>(share));
				       });

	/* The grid's nodes are the zones' corners. */
	static_assert(Grid::kColumns == isp::Statistics::kZoneColumns + 1 &&
		      Grid::kRows == isp::Statistics::kZoneRows + 1);
	std::vector<std::array<float, 3>> &zones = context.active.zoneShading;
	zones.resize(size_t{ isp::Statistics::kZoneColumns } * isp::Statistics::kZoneRows);

	for (size_t zone = 0; zone < zones.size(); zone++) {
		for (size_t colour = 0; colour < grid_.gains.size(); colour++) {
			const float *corner = &grid_.gains[colour][zone + zone / isp::Statistics::kZoneColumns];
			zones[zone][colour] =
				(corner[0] + corner[1] + corner[Grid::kColumns] + corner[Grid::kColumns + 1]) / 4;
		}
	}
}

void Shading::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      isp::Params *params)
{
	if (frame.info.settings.window != window_)
		place(context, frame.info.settings.window);

	if (!grids_.empty() && std::abs(mired(frame.balance.kelvin) - mired(blendedFor_)) > kMiredStep) {
		blendedFor_ = frame.balance.kelvin;
		blend(frame.balance.kelvin, context);
	}

	params->shading = grid_;
}

PARCAM_ALGORITHM(shading, Shading)

} /* namespace parcam::ipa */
