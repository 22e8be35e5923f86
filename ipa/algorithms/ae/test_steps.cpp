/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small test changes of shutter or gain, compensated so that the picture does not show them */

#include "ipa/algorithms/ae/test_steps.h"

#include "parcam/sequencing/plan.h"

namespace parcam::ipa {

namespace {

using namespace sensor;
using sequencing::exposureOf;

/* How much further than asked a step may dim the raw frame, and the most gain added to limit that. */
constexpr double kSlack = 0.015;
constexpr double kMostMakeUp = 1.08;
constexpr double kTradeSlack = 0.04;

} /* namespace */

Settings TestStep::applyTo(const Settings &settings, const Laws &laws, double gainExcess) const
{
	const double allowance = kind == Trade ? std::pow(1.0 + share, -gainExcess) : 1.0;
	const double level = exposureOf(laws, settings) * (kind == Shutter ? 1.0 - share : allowance);
	const double gain = laws.gain(settings.gain);
	const GainCode higher = laws.gainCode(gain * (1.0 + share), kind == Trade ? Rounding::Nearest : Rounding::Up);
	const GainCode lower = laws.gainCode(gain * (1.0 - share), Rounding::Down);

	Settings test = settings;
	if (kind != Shutter)
		test.gain = kind == Trade || gain * (1.0 + share) <= laws.gain(laws.gainRange().max) ? higher : lower;
	test.shutter = laws.shutterCode(level / laws.gain(test.gain) * 1s, Rounding::Down);

	if (kind == Trade) {
		test.gain = laws.gainCode(level / toSeconds(laws.exposure(test.shutter)), Rounding::Down);
		test = laws.constrain(test);
		return exposureOf(laws, test) > level * (1.0 - kTradeSlack) ? test : settings;
	}

	if (exposureOf(laws, test) >= level * (1.0 - kSlack))
		return laws.constrain(test);

	/* A shutter of a few lines is too coarse. The gain then steps alone, or makes up a part of its step. */
	if (kind == Gain) {
		test.shutter = settings.shutter;
		test.gain = lower != settings.gain ? lower : higher;
	} else {
		const double missing = level * (1.0 - kSlack) / exposureOf(laws, test);
		test.gain = laws.gainCode(gain * std::min(missing, kMostMakeUp), Rounding::Nearest);
	}

	return laws.constrain(test);
}

} /* namespace parcam::ipa */
