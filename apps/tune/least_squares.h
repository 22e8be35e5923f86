/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linear least squares, through Eigen */

#pragma once

#include <optional>
#include <stddef.h>
#include <utility>
#include <vector>

namespace parcam::tune {

constexpr double squared(double value)
{
	return value * value;
}

class LeastSquares
{
public:
	struct Term {
		size_t unknown;
		double factor;
	};

	explicit LeastSquares(size_t unknowns);

	/* The terms should add up to the target. The weight multiplies the squared miss. */
	void add(const std::vector<Term> &terms, double target, double weight = 1.0);
	/* Nothing if the equations leave an unknown open. */
	std::optional<std::vector<double>> solve() const;

private:
	size_t unknowns_;
	/* The equations, each scaled by the root of its weight. */
	std::vector<std::pair<size_t, Term>> terms_;
	std::vector<double> targets_;
};

} /* namespace parcam::tune */
