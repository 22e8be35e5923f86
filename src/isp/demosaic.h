/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Red, green and blue at every pixel, for stills */

#pragma once

#include "green.h"

namespace parcam::isp {

/*
 * Makes linear RGB with black at zero. Plane 2 * colour + parity holds the even
 * or odd columns of a colour. Values are not clipped.
 */
class Demosaic final : public Stage<int16_t>
{
public:
	Demosaic(Roots &roots, Green &green, Cfa cfa, const RootsSetup &setup);

private:
	void compute(int y, Line<int16_t> out) override;

	Roots &roots_;
	Green &green_;
	Cfa cfa_;
	const RootsSetup &setup_;
};

} /* namespace parcam::isp */
