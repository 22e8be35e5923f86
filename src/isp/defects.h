/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends the listed pixels, and any other that stands out alone */

#pragma once

#include <vector>

#include "parcam/isp/params.h"

#include "mosaic.h"

namespace parcam::isp {

struct DefectsSetup {
	explicit DefectsSetup(const RawFormat &input);

	void update(const DefectList &list);
	bool enabled() const { return dynamic || !pixels.empty(); }

	RawFormat format;
	bool dynamic = false;
	/* Inside the picture, by rising row. */
	std::vector<DefectList::Pixel> pixels;
};

class Defects final : public MosaicStage
{
public:
	Defects(Stage<int16_t> &mosaic, const DefectsSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	const DefectsSetup &setup_;
};

} /* namespace parcam::isp */
