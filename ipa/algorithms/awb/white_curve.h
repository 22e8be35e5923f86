/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's raw colour of grey, against the light's temperature */

#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "parcam/base/yaml.h"

namespace parcam::ipa {

/* Equal steps in mireds look like equal changes of colour. It is its own inverse. */
constexpr double mired(double kelvin)
{
	return 1e6 / kelvin;
}

/* Logarithms of red and blue over green, in which a change of light is a shift. */
struct Chroma {
	double red = 0.0;
	double blue = 0.0;

	/* From blue to orange. */
	double warmth() const { return (red - blue) * M_SQRT1_2; }
	/* From green to magenta. */
	double tint() const { return (red + blue) * M_SQRT1_2; }
	Chroma tintedBy(double step) const { return { red + step * M_SQRT1_2, blue + step * M_SQRT1_2 }; }
};

/* It is extrapolated in a straight line past its ends. Only the part between them was measured. */
class WhiteCurve
{
public:
	/* From a list of { kelvin, red, blue }. */
	static WhiteCurve read(const yaml::Node &list);

	/* With under two points it has no direction, and only at() has a meaning. */
	bool spansLights() const { return points_.size() > 1; }
	/* The ends, in mireds. */
	double coolest() const { return points_.front().mired; }
	double warmest() const { return points_.back().mired; }

	Chroma at(double mired) const;
	/* Where the curve has that warmth. */
	double miredOf(double warmth) const;

	WhiteCurve tintedBy(double step) const;
	/* Extended to these mireds, unless it reaches further already. */
	WhiteCurve extendedTo(double coolest, double warmest) const;

	/* As read() takes it, on one line. */
	std::string describe() const;

private:
	struct Point {
		double mired = 0.0;
		Chroma white;
	};

	/* The segment in which the key, which rises along the curve, has that value. */
	template<typename Key>
	std::pair<Point, Point> lineAt(double value, Key key) const;

	/* By rising mired. */
	std::vector<Point> points_;
};

} /* namespace parcam::ipa */
