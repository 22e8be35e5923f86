/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For video: one colour for each 2x2 cell */

#pragma once

#include "green.h"
#include "tone_table.h"

namespace parcam::isp {

/* A row for each row of cells. Its first three planes are linear RGB at the cells' centres, as a Demosaic's. */
class Cells final : public Stage<int16_t>
{
public:
	/* The cell's green through the DetailCurve. */
	static constexpr size_t kDetail = 3;

	Cells(Roots &roots, Green &green, const Window &window, const RootsSetup &setup, const DetailCurve &curve);

private:
	void compute(int y, Line<int16_t> out) override;

	Roots &roots_;
	Green &green_;
	Cfa cfa_;
	const RootsSetup &setup_;
	const DetailCurve &curve_;
};

} /* namespace parcam::isp */
