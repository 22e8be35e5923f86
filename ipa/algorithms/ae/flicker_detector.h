/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds mains flicker in the rows of a rolling shutter */

#pragma once

#include <array>
#include <complex>
#include <deque>
#include <optional>
#include <vector>

#include "parcam/base/units.h"
#include "parcam/base/yaml.h"
#include "parcam/isp/statistics.h"

namespace parcam::ipa {

/*
 * Dividing one frame's rows by another's cancels the scene. Flicker leaves a
 * sine whose size and phase follow from the two frames' times and shutters, so
 * each pair of frames gives the light's depth and phase. Flicker is reported
 * when several pairs agree on them, which stripes and motion do not.
 */
class FlickerDetector
{
public:
	struct Timing {
		/* When the exposure of the picture's first row ended. */
		TimePoint firstRow{};
		Duration rowPeriod{};
		Duration exposure{};
	};

	FlickerDetector();

	void readTuning(const yaml::Node &node);
	void reset();
	/* Rows of two modes cannot be compared. A period that was found stays. */
	void forgetFrames();

	/* Returns whether the picture changed in a way that could hide the onset of stationary bands. */
	bool add(const isp::Statistics &statistics, const Timing &timing);

	std::optional<Duration> period() const { return period_; }

	/*
	 * How well two consecutive frames with these shutters would show flicker of
	 * the frequency that they show worst. Under kMinContrast they are blind to it.
	 */
	double contrast(Duration frameDuration, Duration first, Duration second) const;

	static constexpr double kMinContrast = 0.06;

private:
	using Phasor = std::complex<double>;

	struct Profile {
		Timing timing;
		double mean = 0.0;
		/* The logarithm of each cell's level; NaN where it is too dark or too bright. */
		std::vector<std::array<float, isp::Statistics::kBandColumns>> bands;
		Duration firstBand{};
		Duration bandPeriod{};
	};

	/* What one pair of frames says about one frequency. */
	struct Evidence {
		Phasor seen;
		Phasor perUnitDepth;
		/* The share of the rows' variation that the sine explains. */
		double fit = 0.0;
		TimePoint time{};
	};

	struct Candidate {
		Frequency frequency;
		std::deque<Evidence> evidence;
	};

	struct Verdict {
		double depth = 0.0;
		double agreement = 0.0;
		double fit = 0.0;
	};

	static Profile profileOf(const isp::Statistics &statistics, const Timing &timing);
	static std::vector<double> logRatio(const Profile &before, const Profile &now);
	static Phasor response(Frequency frequency, const Timing &timing, TimePoint origin);
	static std::optional<Verdict> weigh(const Candidate &candidate);

	void gather(Candidate &candidate, const Profile &now) const;
	void decide();

	double minDepth_ = 0.1;
	double minAgreement_ = 0.8;
	double minFit_ = 0.5;

	std::vector<Candidate> candidates_;
	std::deque<Profile> history_;
	/* Phases count from here. */
	TimePoint origin_{};
	std::optional<Duration> period_;
};

} /* namespace parcam::ipa */
