/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's raw colour of grey, against the light's temperature */

#include "ipa/algorithms/awb/white_curve.h"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

namespace parcam::ipa {

WhiteCurve WhiteCurve::read(const yaml::Node &list)
{
	WhiteCurve curve;

	for (const yaml::Node &item : list.items()) {
		const auto ratio = [&](std::string_view key) {
			return std::log(
				item[key].required("the raw level of grey, over green's").number(0.05, 20.0, 1.0));
		};
		const double at = mired(item["kelvin"].required("a colour temperature").number(1000, 20000, 5000));

		if (std::ranges::count(curve.points_, at, &Point::mired))
			item["kelvin"].fail("has a point already; keep one");
		curve.points_.push_back({ at, { ratio("red"), ratio("blue") } });
	}

	std::ranges::sort(curve.points_, {}, &Point::mired);
	return curve;
}

template<typename Key>
std::pair<WhiteCurve::Point, WhiteCurve::Point> WhiteCurve::lineAt(double value, Key key) const
{
	/* In mireds. Points that are closer, such as a lamp beside daylight, say little of the slope. */
	constexpr double kLeastSpan = 60.0;

	const auto above = std::ranges::find_if(points_, [&](const Point &point) { return key(point) >= value; });
	if (above != points_.begin() && above != points_.end())
		return { *std::prev(above), *above };

	const auto from = [](auto end, auto otherEnd) {
		const auto farEnough = [&](const Point &point) {
			return std::abs(point.mired - end->mired) >= kLeastSpan;
		};
		return std::pair(*end, *std::find_if(end, std::prev(otherEnd), farEnough));
	};
	return above == points_.begin() ? from(points_.begin(), points_.end()) : from(points_.rbegin(), points_.rend());
}

Chroma WhiteCurve::at(double mired) const
{
	if (!spansLights())
		return points_.empty() ? Chroma() : points_[0].white;

	const auto [from, to] = lineAt(mired, [](const Point &point) { return point.mired; });
	const double share = (mired - from.mired) / (to.mired - from.mired);
	return { std::lerp(from.white.red, to.white.red, share), std::lerp(from.white.blue, to.white.blue, share) };
}

double WhiteCurve::miredOf(double warmth) const
{
	const auto [from, to] = lineAt(warmth, [](const Point &point) { return point.white.warmth(); });
	const double rise = to.white.warmth() - from.white.warmth();
	return rise == 0.0 ? from.mired : std::lerp(from.mired, to.mired, (warmth - from.white.warmth()) / rise);
}

WhiteCurve WhiteCurve::tintedBy(double step) const
{
	WhiteCurve moved = *this;
	for (Point &point : moved.points_)
		point.white = point.white.tintedBy(step);
	return moved;
}

WhiteCurve WhiteCurve::extendedTo(double coolest, double warmest) const
{
	WhiteCurve longer = *this;
	if (coolest < this->coolest())
		longer.points_.insert(longer.points_.begin(), { coolest, at(coolest) });
	if (warmest > this->warmest())
		longer.points_.push_back({ warmest, at(warmest) });
	return longer;
}

std::string WhiteCurve::describe() const
{
	std::string items;
	for (const Point &point : std::views::reverse(points_))
		items += fmt::format("{}{{ kelvin: {:.0f}, red: {:.4f}, blue: {:.4f} }}", items.empty() ? "" : ", ",
				     mired(point.mired), std::exp(point.white.red), std::exp(point.white.blue));
	return '[' + items + ']';
}

} /* namespace parcam::ipa */
