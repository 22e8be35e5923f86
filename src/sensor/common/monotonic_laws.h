/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Code laws whose inverses are found by search */

#pragma once

#include "parcam/sensor/description.h"

namespace parcam::sensor {

/*
 * A family states its ranges and the datasheet's formulas, from code to
 * quantity. Where several codes give one value, the lowest stands for them.
 */
class MonotonicLaws : public Laws
{
public:
	/* Makes every gain that many times as many decibels. */
	void scaleGain(double scale) { gainScale_ = scale; }
	double gain(GainCode code) const final;

	ShutterCode shutterCode(Duration wanted, Rounding rounding) const final;
	GainCode gainCode(double wanted, Rounding rounding) const final;
	FrameCode frameCode(Duration wanted, Rounding rounding) const final;
	FrameCode shortestFrame(ShutterCode code) const final;
	Settings constrain(Settings wanted) const override;

	Range<ShutterCode> shutterRange() const final { return shutters_; }
	Range<GainCode> gainRange() const final { return gains_; }
	Range<FrameCode> frameRange() const final { return frames_; }
	Range<OffsetCode> offsetRange() const final { return offsets_; }

	/* These defaults are for a fixed frame length, and an offset that is the black level. */
	ShutterCode longestShutter([[maybe_unused]] FrameCode code) const override { return shutters_.max; }
	double blackLevel(OffsetCode code) const override { return code.value; }

protected:
	virtual double nominalGain(GainCode code) const = 0;

	Range<ShutterCode> shutters_;
	Range<GainCode> gains_;
	Range<FrameCode> frames_;
	Range<OffsetCode> offsets_;

private:
	double gainScale_ = 1.0;
};

} /* namespace parcam::sensor */
