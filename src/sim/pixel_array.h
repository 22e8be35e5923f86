/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From light to codes: the lens, the pixels and the converter */

#pragma once

#include <functional>
#include <map>

#include "parcam/sim/simulator.h"

#include "colour.h"
#include "random.h"
#include "scene.h"

namespace parcam::sim {

/* A chip's analogue figures. Charge is in electrons. */
struct ArraySpec {
	/* All that can be read, the part that is not masked, and the part that a scene fills. */
	Size size;
	Rect lit;
	Rect picture;
	/* At the picture's origin. */
	Cfa cfa = Cfa::Mono;
	Filters filters{};

	/* The lens: its f-number, and the share of the light that reaches the picture's corners. */
	double aperture = 1.0;
	double cornerLight = 1.0;
	/* The standard deviation of a point's image, in pixels. */
	double blur = 0.0;
	/* Where its axis meets the picture, as shares of the width and the height. */
	std::array<double, 2> lensCentre{ 0.5, 0.5 };
	/* Of red, green and blue. An infrared filter cuts more red from oblique rays. */
	std::array<double, 3> colourFalloff{ 1.1, 1.0, 0.95 };

	/* For each lux-second on a green or unfiltered pixel, at 3200 K. */
	double sensitivity = 0.0;
	double fullWell = 0.0;
	/* The share of full scale above which the response bends. It flattens out as it reaches full scale. */
	double knee = 1.0;
	/* Standard deviations. The converter's noise is that at unity gain, and gain hides it. */
	double readNoise = 0.0;
	double converterNoise = 0.0;
	double columnNoise = 0.0;
	/* Of a fixed offset that each pixel has, besides its column's. */
	double pixelPattern = 0.0;
	/* For each second. */
	double darkCurrent = 0.0;
	bool darkCompensated = false;
	/* Added to the black level, as a share of the largest code. */
	double blackShift = 0.0;

	/* Hot pixels leak between these two currents. Weak ones see too little light. */
	unsigned int hotPixels = 0;
	double leastLeak = 0.0;
	double mostLeak = 0.0;
	unsigned int weakPixels = 0;
};

/* One chip's faults, as multiples of those of a typical chip. */
struct Flaws {
	uint64_t seed = 1;
	double noise = 1.0;
	double shading = 1.0;
	double defects = 1.0;
	double darkCurrent = 1.0;
	double blackError = 1.0;
	/* Small charges are whole numbers of electrons. */
	bool poisson = false;
};

/* What is in front of the lens in one frame. */
struct View {
	uint32_t sequence = 0;
	/* From the start of frame 0 to the start of this one. */
	Duration time{};
	Light light;
	std::shared_ptr<Scene> scene;
	/* How many pixels the scene has moved to the right. */
	long pan = 0;
	/* The share of the lens that the IR-cut filter has left. */
	double filterOut = 0.0;
	bool lampOn = false;
	/* It has the colour of the scene's light. Its share is of an exposure that ends so long into the frame. */
	double strobeLux = 0.0;
	std::function<double(Duration end, Duration exposure)> strobeShare{};
};

/* How a chip exposes and converts one frame. */
struct Readout {
	bool valid = false;
	Duration exposure{};
	double gain = 1.0;
	/* Further factors for the four pixels of a 2x2 block, row by row. */
	std::array<double, 4> trim{ 1.0, 1.0, 1.0, 1.0 };
	/* At unity gain. */
	double codesPerElectron = 0.0;
	double black = 0.0;
	unsigned int maxCode = 0;
	Flips flips{};
};

class PixelArray
{
public:
	struct Defect {
		unsigned int column;
		double response;
		double leak;
	};

	PixelArray(const ArraySpec &spec, const Flaws &flaws);

	/* Does the slow part of a scene's first frame. */
	Status prepare(Scene &scene) const;

	/* The rows that follow belong to this view, which must outlive them. Fails if its picture is bad. */
	Status expose(const View &view);
	/* A whole row's codes, good until the next call. The time is from the frame's start. */
	std::span<const uint16_t> read(unsigned int row, Duration time, const Readout &readout);
	/* For whatever else varies from frame to frame and from line to line. */
	Random random(unsigned int line) const;

	double blackLevel(const Readout &readout) const;
	/* Electrons a second in the average pixel of a monochrome chip. */
	double meanCurrent(const View &view) const;

	const ArraySpec &spec() const { return spec_; }
	/* By row. */
	const std::multimap<unsigned int, Defect> &defects() const { return defects_; }
	/* What the lens passes to a place, given as shares of the picture's width and height. */
	double lensShare(double x, double y, size_t filter) const;

private:
	/* Electrons a second in the red, green and blue pixels. Only the scene's own light flickers. */
	struct Currents {
		Response ambient{};
		Response lamp{};
		Response strobe{};
	};

	const Result<Planes> &planesAt(Scene &scene, uint32_t sequence) const;
	Currents currentsOf(const View &view) const;
	double darkCharge(const Readout &readout) const;
	double offset(const Readout &readout) const;
	void collectLight(unsigned int row, double seconds, double flicker, double strobe, float dark);
	void countElectrons(Random random);
	void placeDefects();

	ArraySpec spec_;
	Flaws flaws_;
	std::array<double, 3> falloff_;
	std::vector<float> xSquared_;
	/* One row for all, unless the pixels have offsets of their own. */
	std::vector<std::vector<float>> offsets_;
	std::multimap<unsigned int, Defect> defects_;

	const View *view_ = nullptr;
	const Planes *planes_ = nullptr;
	Currents currents_;

	std::vector<float> charge_;
	/* The part of each charge whose shot noise is still to be drawn. */
	std::vector<float> uncounted_;
	std::vector<uint16_t> codes_;
};

} /* namespace parcam::sim */
