/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For video: luma from green's detail and the cells' brightness, and chroma from the cells alone */

#pragma once

#include "cells.h"
#include "colour.h"
#include "yuv.h"

namespace parcam::isp {

/* From the cells' colours after the tone curve. */
class CellYuv final : public Stage<int16_t>
{
public:
	/* The cell's luma less its detail, at even and odd columns. An offset keeps it positive. */
	static constexpr size_t kCorrection = 0;
	/* Cb, then Cr, as tones. */
	static constexpr size_t kChroma = 2;

	CellYuv(Stage<int16_t> &tones, Cells &cells, const YuvMatrix &matrix);

private:
	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &tones_;
	Cells &cells_;
	const YuvMatrix &matrix_;
	LineBuffer<int16_t> correction_;
};

class Luma final : public Stage<uint8_t>
{
public:
	Luma(Roots &roots, Green &green, CellYuv &yuv, const Window &window, const DetailCurve &curve,
	     unsigned int depth);

private:
	void compute(int y, Line<uint8_t> out) override;

	Roots &roots_;
	Green &green_;
	CellYuv &yuv_;
	Cfa cfa_;
	const DetailCurve &curve_;
};

/* Planes of Cb and Cr. */
class Chroma final : public Stage<uint8_t>
{
public:
	Chroma(CellYuv &yuv, unsigned int depth);

private:
	void compute(int y, Line<uint8_t> out) override;

	CellYuv &yuv_;
};

} /* namespace parcam::isp */
