/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ISP in plain floating point, a whole picture at a time */

#include "reference.h"

#include <algorithm>
#include <cmath>

namespace parcam::isp::test {

namespace {

class Grid
{
public:
	Grid(Size size, const std::function<double(int x, int y)> &value)
		: width(size.width), height(size.height)
	{
		for (int y = 0; y < height; y++) {
			for (int x = 0; x < width; x++)
				values_.push_back(value(x, y));
		}
	}

	/* Mirrored beyond the edges. */
	double operator()(int x, int y) const { return held(fold(x, width), fold(y, height)); }

	/* With the edges repeated. */
	double held(int x, int y) const
	{
		return values_[std::clamp(y, 0, height - 1) * width + std::clamp(x, 0, width - 1)];
	}

	Size size() const { return { static_cast<unsigned int>(width), static_cast<unsigned int>(height) }; }

	int width;
	int height;

private:
	static int fold(int i, int count)
	{
		const int period = 2 * (count - 1);
		i = std::abs(i) % period;
		return i < count ? i : period - i;
	}

	std::vector<double> values_;
};

using Planes = std::vector<Grid>;

constexpr double kDarkest = -1.0 / 16;

double ceiling(const Params &params, Cfa cfa)
{
	return std::min<double>(1.0, cfa == Cfa::Mono ? params.gains[1] : std::ranges::min(params.gains));
}

/* What the largest raw value spans after the gains. */
double scale(const Params &params, unsigned int colour)
{
	return params.gains[colour] / (params.whiteLevel - params.blackLevel) / (1.0 - params.flare[colour]);
}

Grid levels(const RawFrame &raw, const Params &params)
{
	const RawFormat &format = raw.format();
	const double top = ceiling(params, format.cfa);

	return { format.size, [&](unsigned int x, unsigned int y) {
			const unsigned int colour = colourAt(format.cfa, x, y);
			const double sample = std::min(1.0, 1.0 * raw.at(x, y) / format.maxValue());
			const double black = std::lerp(params.blackLevel, params.whiteLevel, params.flare[colour]);
			const double level = std::clamp((sample - black) * scale(params, colour), kDarkest, top);
			const double offset =
				x < params.columns.count ? params.columns.offsets[x] * scale(params, colour) : 0;
			return std::clamp(level - std::min(offset, top - level), kDarkest, top);
		} };
}

/* The eight around a place, in rising order. */
std::vector<double> ring(const Grid &grid, int x, int y, int step)
{
	std::vector<double> values;
	for (int i : { 0, 1, 2, 3, 5, 6, 7, 8 })
		values.push_back(grid(x + (i % 3 - 1) * step, y + (i / 3 - 1) * step));
	std::ranges::sort(values);
	return values;
}

double tent(double value, double reach)
{
	return std::copysign(std::max(0.0, reach / 2 - std::abs(std::abs(value) - reach / 2)), value);
}

Grid mend(const Grid &in, const DefectList &list, Cfa cfa)
{
	return { in.size(), [&](int x, int y) {
			const auto here = [&](DefectList::Pixel pixel) { return pixel.x == x && pixel.y == y; };
			if (std::any_of(list.pixels.begin(), list.pixels.begin() + list.count, here)) {
				const std::vector<double> around = ring(in, x, y, cfa == Cfa::Mono ? 1 : 2);
				return (around[3] + around[4]) / 2;
			}
			if (!list.dynamic)
				return in(x, y);

			const std::vector<double> around = ring(in, x, y, 2);
			const double held = std::clamp(in(x, y), around[0], around[7]);
			const double beyond = std::abs(in(x, y) - held);
			const double sign = in(x, y) > held ? 1 : -1;

			const double spread = around[7] - around[0];
			const double across = sign * (in(x - 1, y) + in(x + 1, y) - in(x - 3, y) - in(x + 3, y)) / 2;
			const double down = sign * (in(x, y - 1) + in(x, y + 1) - in(x, y - 3) - in(x, y + 3)) / 2;
			if (std::min(across, down) > spread / 2 + beyond / 48)
				return in(x, y);

			const double margin =
				spread + around[0] / 8 + 1.0 / 256 + 2 * std::max(across + down - spread, 0.0);
			return held + sign * std::max(std::min(3 * margin - 2 * beyond, beyond), 0.0);
		} };
}

/* Of the samples of one colour in a block of 4 by 8. Mono counts as RGGB. */
double blockMean(const Grid &in, int x, int y, Cfa cfa)
{
	const Cfa order = cfa == Cfa::Mono ? Cfa::RGGB : cfa;
	double sum = 0;
	double count = 0;
	for (int i = 0; i < 32; i++) {
		if (colourAt(order, i % 4, i / 4) == colourAt(order, x, y)) {
			sum += in(x / 4 * 4 + i % 4, y / 8 * 8 + i / 4);
			count++;
		}
	}
	return sum / count;
}

/* With the two nearest samples of its colour along one axis. Those of green lie on the diagonals. */
Grid denoise(const Grid &in, const Grid &unmended, const Params &params, double deviations, Cfa cfa, bool second)
{
	return { in.size(), [&](int x, int y) {
			const int step = cfa == Cfa::Mono ? 1 : 2;
			const bool diagonal = cfa != Cfa::Mono && colourAt(cfa, x, y) == 1;
			const int dx = diagonal ? 1 - 2 * second : step * !second;
			const int dy = diagonal ? 1 : step * second;

			const double gain = scale(params, colourAt(cfa, x, y));
			const double level = std::max(blockMean(unmended, x, y, cfa), 0.0);
			const double deviation =
				gain * std::sqrt(params.noise.shot * level / gain + params.noise.floor);
			const double reach = 2 * deviations * std::min(deviation, 1.0 / 16);

			return in(x, y) + tent((in(x - dx, y - dy) + in(x + dx, y + dy)) / 2 - in(x, y), reach) * 2 / 3;
		} };
}

Grid shade(const Grid &in, const Params &params, Cfa cfa)
{
	return { in.size(), [&](int x, int y) {
			const double across = (x + 0.5) / in.width * (ShadingGrid::kColumns - 1);
			const double down = (y + 0.5) / in.height * (ShadingGrid::kRows - 1);

			double gain = 0;
			for (int row : { static_cast<int>(down), static_cast<int>(down) + 1 }) {
				for (int column : { static_cast<int>(across), static_cast<int>(across) + 1 })
					gain += (1 - std::abs(down - row)) * (1 - std::abs(across - column)) *
						params.shading.gains[colourAt(cfa, x, y)]
								    [row * ShadingGrid::kColumns + column];
			}
			return std::clamp(in(x, y) * gain, kDarkest, ceiling(params, cfa));
		} };
}

Grid corrected(const RawFrame &raw, const Params &params)
{
	const Cfa cfa = raw.format().cfa;
	const Grid unmended = levels(raw, params);
	Grid mosaic = mend(unmended, params.defects, cfa);
	for (float deviations : params.denoise) {
		mosaic = denoise(mosaic, unmended, params, 0.65 * deviations, cfa, false);
		mosaic = denoise(mosaic, unmended, params, 0.65 * deviations, cfa, true);
	}
	return params.shading.enabled ? shade(mosaic, params, cfa) : mosaic;
}

double diagonalMean(const Grid &grid, int x, int y)
{
	return (grid(x - 1, y - 1) + grid(x + 1, y - 1) + grid(x - 1, y + 1) + grid(x + 1, y + 1)) / 4;
}

/* Green less the sample, along one direction, and how unsteady that is. */
std::pair<Grid, Grid> estimate(const Grid &mosaic, int dx, int dy)
{
	const Grid difference(mosaic.size(), [&](int x, int y) {
		const auto pair = [&](int k) {
			return (mosaic(x - k * dx, y - k * dy) + mosaic(x + k * dx, y + k * dy)) / 2;
		};
		return (7 * pair(1) + pair(3)) / 8 - (pair(0) + pair(2)) / 2;
	});
	const Grid gradient(mosaic.size(), [&](int x, int y) {
		const auto step = [&](int k) {
			return std::abs(difference(x, y) - difference(x + k * dx, y + k * dy));
		};
		return (step(-2) + step(2)) / 2;
	});
	return { difference, gradient };
}

/* Green less the sample, where that is red or blue. */
Grid greenLessSample(const Grid &roots)
{
	const auto across = estimate(roots, 1, 0);
	const auto down = estimate(roots, 0, 1);
	const Grid blend(roots.size(), [&](int x, int y) {
		const double gap = std::abs(across.first(x, y) - down.first(x, y));
		const double lead = down.second(x, y) - across.second(x, y);
		return std::lerp(down.first(x, y), across.first(x, y),
				 gap > 0 ? std::clamp(0.5 + 1.25 * lead / gap, 0.0, 1.0) : 0);
	});

	return { roots.size(), [&](int x, int y) {
			const double sides = blend(x - 2, y) + blend(x + 2, y);
			const double around = (sides + blend(x, y - 2) + blend(x, y + 2)) / 4;
			return std::lerp(blend(x, y), around, 0.625 * std::max(1 - 8 * std::abs(around), 0.0));
		} };
}

double rootOffset(const Params &params)
{
	if (params.tone == Params::linearTone())
		return 0.5;

	const double largest = std::max({ scale(params, 0), scale(params, 1), scale(params, 2) });
	return std::clamp(6 * largest * std::sqrt(params.noise.floor), 1.0 / 4096, 0.5);
}

Planes demosaic(const Grid &mosaic, Cfa cfa, double offset)
{
	const Grid roots(mosaic.size(),
			 [&](int x, int y) { return std::sqrt(std::max(mosaic(x, y) + offset, offset / 2)); });
	const Grid difference = greenLessSample(roots);

	Planes rgb;
	for (unsigned int colour = 0; colour < 3; colour++) {
		rgb.emplace_back(mosaic.size(), [&](int x, int y) {
			const unsigned int here = colourAt(cfa, x, y);
			if (colour == here)
				return std::max(mosaic(x, y), -offset / 2);

			/* The mean over the nearest samples of the wanted colour. */
			const auto nearest = [&](const Grid &grid) {
				if (here != 1)
					return diagonalMean(grid, x, y);
				if (colourAt(cfa, x + 1, y) == colour)
					return (grid(x - 1, y) + grid(x + 1, y)) / 2;
				return (grid(x, y - 1) + grid(x, y + 1)) / 2;
			};

			double root = roots(x, y) + (here == 1 ? 0 : difference(x, y));
			if (colour != 1)
				root = std::lerp(root - nearest(difference), nearest(roots),
						 std::min(std::abs(nearest(difference)), 1.0));
			return root * std::abs(root) - offset;
		});
	}
	return rgb;
}

double tone(const Params &params, double linear)
{
	const double x = std::clamp(linear, 0.0, 1.0);
	const unsigned int i = std::min(static_cast<unsigned int>(std::sqrt(x) * 256), 255U);
	const double along = (x - Params::toneInput(i)) / (Params::toneInput(i + 1) - Params::toneInput(i));
	return 255 * std::lerp(double{ params.tone[i] }, double{ params.tone[i + 1] }, along);
}

Planes render(const RawFrame &raw, const Params &params)
{
	const Grid mosaic = corrected(raw, params);
	if (raw.format().cfa == Cfa::Mono)
		return Planes(3, Grid(mosaic.size(), [&](int x, int y) { return tone(params, mosaic(x, y)); }));

	const Planes rgb = demosaic(mosaic, raw.format().cfa, rootOffset(params));
	Planes picture;
	for (size_t row = 0; row < 3; row++) {
		picture.emplace_back(mosaic.size(), [&](int x, int y) {
			double sum = 0;
			for (size_t column = 0; column < 3; column++)
				sum += params.colourMatrix[3 * row + column] * rgb[column](x, y);
			return tone(params, sum);
		});
	}
	return picture;
}

Planes sharpen(const Planes &rgb, const Sharpening &sharpening)
{
	const Grid luma(rgb[0].size(),
			[&](int x, int y) { return (rgb[0](x, y) + 2 * rgb[1](x, y) + rgb[2](x, y)) / 4; });
	const Grid change(luma.size(), [&](int x, int y) {
		const double sides = luma(x - 1, y) + luma(x + 1, y) + luma(x, y - 1) + luma(x, y + 1);
		const double detail = luma(x, y) - (luma(x, y) / 4 + sides / 8 + diagonalMean(luma, x, y) / 4);
		const double signal = std::copysign(std::max(std::abs(detail) - sharpening.threshold, 0.0), detail);

		const std::vector<double> around = ring(luma, x, y, 1);
		return std::clamp(sharpening.amount * signal,
				  std::min(around[0] - luma(x, y), 0.0) - sharpening.overshoot,
				  std::max(around[7] - luma(x, y), 0.0) + sharpening.overshoot);
	});

	Planes picture;
	for (const Grid &plane : rgb)
		picture.emplace_back(plane.size(),
				     [&](int x, int y) { return std::clamp(plane(x, y) + change(x, y), 0.0, 255.0); });
	return picture;
}

/* Keys' cubic with a = -1/2, widened for a reduction. */
double interpolate(double centre, double step, const std::function<double(int)> &sample)
{
	double sum = 0;
	double total = 0;
	for (int i = static_cast<int>(centre) - 6; i <= centre + 6; i++) {
		const double x = std::abs(i + 0.5 - centre) / std::max(step, 1.0);
		const double weight = x < 1 ? 1.5 * x * x * x - 2.5 * x * x + 1
					    : -0.5 * x * x * x + 2.5 * x * x - 4 * x + 2;
		if (x < 2) {
			sum += weight * sample(i);
			total += weight;
		}
	}
	return std::clamp(sum / total, 0.0, 255.0);
}

Grid resample(const Grid &in, double left, double top, double step, double aspect, Size size)
{
	if (step > 2) {
		const Size half{ (in.size().width + 1) / 2, (in.size().height + 1) / 2 };
		return resample(resample(in, 0, 0, 2, 1, half), left / 2, top / 2, step / 2, aspect, size);
	}

	const Grid rows({ in.size().width, size.height }, [&](int x, int y) {
		return interpolate(top + (y + 0.5) * step / aspect, step / aspect,
				   [&](int i) { return in.held(x, i); });
	});
	return { size, [&](int x, int y) {
			return interpolate(left + (x + 0.5) * step, step, [&](int i) { return rows.held(i, y); });
		} };
}

Grid frame(const Grid &in, Rect crop, Size size, Flips mirror, double aspect)
{
	if (crop.empty())
		crop = { 0, 0, in.size().width, in.size().height };

	const double step = std::min(1.0 * crop.width / size.width, aspect * crop.height / size.height);
	const double left = crop.x + (crop.width - step * size.width) / 2;
	const double top = crop.y + (crop.height - step / aspect * size.height) / 2;
	const Grid scaled = step == 1 && aspect == 1 ? resample(in, std::floor(left), std::floor(top), 1, 1, size)
						     : resample(in, left, top, step, aspect, size);

	return { size, [&](int x, int y) {
			return scaled(mirror.horizontal ? scaled.width - 1 - x : x,
				      mirror.vertical ? scaled.height - 1 - y : y);
		} };
}

Planes toYuv(const Planes &rgb, const OutputFormat &format)
{
	const double kr = format.encoding == YuvEncoding::Rec601 ? 0.299 : 0.2126;
	const double kb = format.encoding == YuvEncoding::Rec601 ? 0.114 : 0.0722;
	const bool full = format.range == YuvRange::Full;
	const int rows = format.layout == Layout::Yuyv ? 1 : 2;

	const Grid luma(format.size, [&](int x, int y) {
		return kr * rgb[0](x, y) + (1 - kr - kb) * rgb[1](x, y) + kb * rgb[2](x, y);
	});
	const auto chroma = [&](const Grid &colour, double k) {
		const auto difference = [&](int x, int y) { return colour(x, y) - luma(x, y); };
		return Grid({ format.size.width / 2, format.size.height / rows }, [&](int x, int y) {
			double mean = 0;
			for (int i = 0; i < 2 * rows; i++)
				mean += difference(2 * x + i % 2, rows * y + i / 2) / (2 * rows);
			return 128 + mean / (2 * (1 - k)) * (full ? 1 : 224.0 / 255);
		});
	};

	return { Grid(format.size, [&](int x, int y) { return full ? luma(x, y) : 16 + luma(x, y) * 219 / 255; }),
		 chroma(rgb[2], kb), chroma(rgb[0], kr) };
}

std::vector<double> lay(const Planes &rgb, const OutputFormat &format)
{
	const Planes yuv = toYuv(rgb, format);
	const Grid opaque(format.size, [](int, int) { return 255.0; });
	const Grid chroma({ format.size.width, yuv[1].size().height },
			  [&](int x, int y) { return yuv[1 + x % 2].held(x / 2, y); });

	std::vector<double> bytes;
	const auto plane = [&](std::initializer_list<const Grid *> grids) {
		const Grid &first = **grids.begin();
		for (int i = 0; i < first.width * first.height; i++) {
			for (const Grid *grid : grids)
				bytes.push_back(grid->held(i % first.width, i / first.width));
		}
	};

	switch (format.layout) {
	case Layout::Rgb:
	case Layout::Rgb16:
		plane({ &rgb[0], &rgb[1], &rgb[2] });
		break;
	case Layout::Bgr:
	case Layout::Bgr16:
		plane({ &rgb[2], &rgb[1], &rgb[0] });
		break;
	case Layout::Rgbx:
		plane({ &rgb[0], &rgb[1], &rgb[2], &opaque });
		break;
	case Layout::Bgrx:
		plane({ &rgb[2], &rgb[1], &rgb[0], &opaque });
		break;
	case Layout::Grey:
	case Layout::Grey16:
		plane({ &yuv[0] });
		break;
	case Layout::Yuyv:
		plane({ &yuv[0], &chroma });
		break;
	case Layout::Nv12:
		plane({ &yuv[0] });
		plane({ &chroma });
		break;
	case Layout::Yuv420:
		for (const Grid &grid : yuv)
			plane({ &grid });
		break;
	}
	return bytes;
}

} /* namespace */

std::vector<double> reference(const RawFrame &raw, const Params &params,
			      const OutputFormat &output, Flips mirror, unsigned int pixelAspect)
{
	Planes picture = render(raw, params);
	if (params.sharpening.amount > 0)
		picture = sharpen(picture, params.sharpening);
	for (Grid &plane : picture)
		plane = frame(plane, params.crop, output.size, mirror, pixelAspect);
	return lay(picture, output);
}

std::vector<double> referenceSharpening(const std::vector<double> &rgb, Size size, const Sharpening &sharpening)
{
	Planes picture;
	for (size_t colour = 0; colour < 3; colour++)
		picture.emplace_back(size, [&](size_t x, size_t y) { return rgb[3 * (y * size.width + x) + colour]; });
	return lay(sharpen(picture, sharpening), { Layout::Rgb, size });
}

testing::AssertionResult near(const Pixels &actual, const std::vector<double> &expected, double tolerance)
{
	return near(std::vector<double>(actual.begin(), actual.end()), expected, tolerance);
}

testing::AssertionResult near(const std::vector<double> &actual, const std::vector<double> &expected, double tolerance)
{
	if (actual.size() != expected.size())
		return testing::AssertionFailure() << actual.size() << " bytes, not " << expected.size();

	size_t worst = 0;
	double bias = 0;
	for (size_t i = 0; i < actual.size(); i++) {
		bias += (actual[i] - expected[i]) / static_cast<double>(actual.size());
		if (std::abs(actual[i] - expected[i]) > std::abs(actual[worst] - expected[worst]))
			worst = i;
	}

	if (std::abs(actual[worst] - expected[worst]) > tolerance)
		return testing::AssertionFailure()
		       << "byte " << worst << " is " << +actual[worst] << ", not " << expected[worst];
	if (std::abs(bias) > 0.2 + 2 / std::sqrt(actual.size()))
		return testing::AssertionFailure() << "the mean error is " << bias;
	return testing::AssertionSuccess();
}

} /* namespace parcam::isp::test */
