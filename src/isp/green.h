/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Green at the red and blue samples, which both ways to a picture start from */

#pragma once

#include "roots.h"

namespace parcam::isp {

/* A site is a red or blue sample. Each row has one for every two columns. */
constexpr unsigned int siteParity(Cfa cfa, int y)
{
	return filterAt(cfa, 0, y) == kGreen ? 1 : 0;
}

/* Makes one plane: for each site, half of green's root less the site's own. */
class Green final : public Stage<int16_t>
{
public:
	Green(Roots &roots, Cfa cfa);

private:
	/* Green less the site's colour, estimated along the row and along the column. */
	class Differences final : public Stage<int16_t>
	{
	public:
		Differences(Roots &roots, Cfa cfa);

	private:
		void compute(int y, Line<int16_t> out) override;

		Roots &roots_;
		Cfa cfa_;
	};

	/* The two estimates mixed in favour of the steadier, and halved. */
	class Blend final : public Stage<int16_t>
	{
	public:
		Blend(Differences &differences, Cfa cfa);

	private:
		void compute(int y, Line<int16_t> out) override;

		Differences &differences_;
		Cfa cfa_;
	};

	/* Faint colour, which is often false, is drawn towards that of the sites around. */
	void compute(int y, Line<int16_t> out) override;

	Cfa cfa_;
	Differences differences_;
	Blend blend_;
};

} /* namespace parcam::isp */
