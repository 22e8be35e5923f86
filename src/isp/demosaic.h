/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Edge-directed demosaic, on colour differences */

#pragma once

#include "parcam/base/raw.h"

#include "lines.h"

namespace parcam::isp {

/*
 * Makes linear RGB with black at zero. Plane 2 * colour + parity holds the even
 * or odd columns of a colour. Values are not clipped.
 *
 * A site is a red or blue sample. Each row has one for every two columns, and
 * the three inner stages work on sites alone.
 */
class Demosaic final : public Stage<int16_t>
{
public:
	/* A row takes the mosaic's own and the seven below; those above are done with. */
	Demosaic(Stage<int16_t> &mosaic, Cfa cfa);

	void forgetAll();

private:
	/* Green less the site's colour, estimated along the row and along the column. */
	class Differences final : public Stage<int16_t>
	{
	public:
		Differences(Stage<int16_t> &mosaic, Cfa cfa);

	private:
		void compute(int y, Line<int16_t> out) override;

		Stage<int16_t> &mosaic_;
		Cfa cfa_;
	};

	/* How fast each estimate changes in its own direction. */
	class Gradients final : public Stage<int16_t>
	{
	public:
		Gradients(Differences &differences, Cfa cfa);

	private:
		void compute(int y, Line<int16_t> out) override;

		Differences &differences_;
		Cfa cfa_;
	};

	/* The two estimates mixed in favour of the steadier, and halved. */
	class Blend final : public Stage<int16_t>
	{
	public:
		Blend(Differences &differences, Gradients &gradients, Cfa cfa);

	private:
		void compute(int y, Line<int16_t> out) override;

		Differences &differences_;
		Gradients &gradients_;
		Cfa cfa_;
	};

	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	Cfa cfa_;
	Differences differences_;
	Gradients gradients_;
	Blend blend_;
};

} /* namespace parcam::isp */
