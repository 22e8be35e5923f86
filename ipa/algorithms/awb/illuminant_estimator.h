/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the light's colour in a frame's zones */

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "parcam/base/yaml.h"
#include "parcam/isp/statistics.h"

#include "ipa/algorithms/awb/illuminant_classifier.h"
#include "ipa/context.h"

namespace parcam::ipa {

/* From sodium and candles to blue sky, in kelvins. */
inline constexpr sensor::Range<double> kAnyLight{ 1800.0, 15000.0 };

class IlluminantEstimator
{
public:
	/* A point of the curve. */
	struct Candidate {
		double mired = 0.0;
		Chroma white;
		SceneColours::Features features;
	};

	void readTuning(const yaml::Node &awb);
	void setClassifier(const IlluminantClassifier &classifier) { classifier_ = classifier; }

	const WhiteCurve &curve() const { return curve_; }
	void setCurve(const WhiteCurve &curve) { curve_ = curve; }
	/* Darker zones are ignored. */
	double minLevel() const { return minLevel_; }

	/* The ends of the sensor's curve. */
	sensor::Range<double> kelvinRange() const;
	WhiteBalance atTemperature(double kelvin) const;
	/* With the temperature of the nearest point of the curve. */
	WhiteBalance withGains(double redGain, double blueGain) const;

	/* Nothing if the frame is too dark or too bright to tell. */
	std::optional<WhiteBalance> find(const AwbScene &scene, sensor::Range<double> kelvin,
					 std::optional<double> lux = {}) const;
	std::optional<WhiteBalance> find(std::span<const isp::Statistics::Zone> zones, sensor::Range<double> kelvin,
					 std::optional<double> lux = {}) const
	{
		return find(AwbScene(zones, minLevel_), kelvin, lux);
	}
	/* The lights that find() chooses among. They need a curve, and extend past its ends. */
	std::vector<Candidate> candidates(std::span<const isp::Statistics::Zone> zones) const;

private:
	struct Sample {
		Chroma chroma;
		double weight = 0.0;
	};

	/* A light that the camera often meets. Its reach is in mireds. */
	struct KnownLight {
		double mired = 0.0;
		double reach = 0.0;
	};

	std::vector<Sample> usableZones(std::span<const isp::Statistics::Zone> zones) const;
	std::vector<double> searchedMireds() const;
	std::vector<double> priorsOf(std::span<const double> mireds, const std::vector<Sample> &samples,
				     sensor::Range<double> allowed, std::optional<double> lux) const;
	double evidenceAt(double at, const SceneColours &colours, const std::vector<Sample> &samples) const;
	double searchCurve(const SceneColours &colours, const std::vector<Sample> &samples,
			   sensor::Range<double> allowed, std::optional<double> lux) const;
	sensor::Range<double> reachOf(const std::vector<Sample> &samples) const;
	Chroma tinted(const std::vector<Sample> &samples, double at) const;
	double likelihood(Chroma surface, Chroma white) const;
	Chroma nearbyMean(const std::vector<Sample> &samples, Chroma centre) const;
	Chroma drawnToKnownLights(Chroma white, double at) const;
	static Chroma guessWithoutCurve(std::vector<Sample> samples);

	WhiteCurve curve_;
	std::vector<KnownLight> knownLights_;
	IlluminantClassifier classifier_ = kTemperatureClassifier;
	double minLevel_ = 0.02;
	/* How far surfaces usually lie from grey: towards orange, towards blue, and across. */
	double warmSpread_ = 0.5;
	double coolSpread_ = 0.05;
	double tintSpread_ = 0.06;
	double maxTint_ = 0.05;
};

} /* namespace parcam::ipa */
