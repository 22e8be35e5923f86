/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linear least squares, through Eigen */

#include "least_squares.h"

#include <cmath>

#include <Eigen/SparseCholesky>

namespace parcam::tune {

LeastSquares::LeastSquares(size_t unknowns)
	: unknowns_(unknowns)
{
}

void LeastSquares::add(const std::vector<Term> &terms, double target, double weight)
{
	const double scale = std::sqrt(weight);
	for (const Term &term : terms)
		terms_.emplace_back(targets_.size(), Term{ term.unknown, scale * term.factor });
	targets_.push_back(scale * target);
}

/* Sparse, since each of a shading table's equations has a few of its hundreds of nodes. */
std::optional<std::vector<double>> LeastSquares::solve() const
{
	using Sparse = Eigen::SparseMatrix<double>;

	std::vector<Eigen::Triplet<double>> entries;
	entries.reserve(terms_.size());
	for (const auto &[equation, term] : terms_)
		entries.emplace_back(equation, term.unknown, term.factor);

	Sparse design(std::ssize(targets_), static_cast<Eigen::Index>(unknowns_));
	design.setFromTriplets(entries.begin(), entries.end());

	const Eigen::SimplicialLDLT<Sparse> solver(design.transpose() * design);
	if (solver.info() != Eigen::Success)
		return std::nullopt;

	const Eigen::VectorXd moments = design.transpose() * Eigen::VectorXd::Map(targets_.data(), design.rows());
	const Eigen::VectorXd solution = solver.solve(moments);
	if (!solution.allFinite())
		return std::nullopt;
	return std::vector(solution.begin(), solution.end());
}

} /* namespace parcam::tune */
