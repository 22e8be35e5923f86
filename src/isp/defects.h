/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends hot and dead pixels: those listed, and those that stand out alone */

#pragma once

#include <vector>

#include "parcam/isp/params.h"

#include "mosaic.h"

namespace parcam::isp {

/* A defect lies beyond all its neighbours by their spread, an eighth of their level, and this. */
inline constexpr int kLeastMargin = kWhite / 256;
inline constexpr int kLevelShift = 3;

struct DefectsSetup {
	DefectsSetup();

	void update(const DefectList &list, const Rect &area);
	bool enabled() const { return dynamic || !pixels.empty(); }

	bool dynamic = false;
	/* Within the area, by rising row. */
	std::vector<DefectList::Pixel> pixels;
};

class Defects final : public Stage<int16_t>
{
public:
	Defects(Stage<int16_t> &mosaic, Cfa cfa, const DefectsSetup &setup, unsigned int depth);

private:
	Line<int16_t> produce(int y, Line<int16_t> own) override;

	Stage<int16_t> &mosaic_;
	Cfa cfa_;
	const DefectsSetup &setup_;
	std::vector<uint16_t> outliers_;
};

} /* namespace parcam::isp */
