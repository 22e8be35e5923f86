/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Develops 1080p frames, for test/arm64/estimate.py to trace */

#include <cmath>
#include <random>
#include <string_view>

#include "parcam/isp/isp.h"

using namespace parcam;

/* The trace is counted from the first call of this. */
extern "C" void traceMark();
[[gnu::noinline]] void traceMark()
{
	asm volatile("");
}

int main(int argc, char **argv)
{
	constexpr Size kSize{ 1920, 1080 };
	const bool everyStage = argc > 1 && std::string_view(argv[1]) == "all";

	isp::Params params;
	params.gains = { 1.8F, 1.0F, 1.6F };
	params.colourMatrix = { 1.6F, -0.4F, -0.2F, -0.3F, 1.5F, -0.2F, 0.0F, -0.6F, 1.6F };
	for (unsigned int i = 0; i < params.tone.size(); i++)
		params.tone[i] = std::sqrt(isp::Params::toneInput(i));

	if (everyStage) {
		params.defects.dynamic = true;
		params.noise = { 2e-4F, 1e-6F };
		params.denoise[0] = 2.0F;
		params.temporal.frames = 8.0F;
		params.coarse = { 1.1F, 1.25F };
		params.shading.enabled = true;
		params.sharpening = { 1.0F, 1.0F, 3.0F };
	}

	/* Only the search for defects branches on the samples. This grain gives it as many suspects as a photograph. */
	std::minstd_rand random;
	std::vector<uint16_t> samples(size_t{ 32 } * kSize.width);
	for (uint16_t &sample : samples)
		sample = static_cast<uint16_t>(1000 + random() % 256 + random() % 256 + random() % 256);

	std::vector<const uint8_t *> rows;
	for (size_t y = 0; y < kSize.height; y++)
		rows.push_back(reinterpret_cast<const uint8_t *>(&samples[y % 32 * kSize.width]));
	std::vector<uint8_t> picture(4 * kSize.area());
	const size_t stride = size_t{ kSize.width } * (everyStage ? 1 : 4);
	const isp::OutputBuffer output{ { { picture.data(), stride }, { &picture[kSize.area()], stride } } };

	const isp::OutputFormat format{ .layout = everyStage ? isp::Layout::Nv12 : isp::Layout::Bgrx,
					.size = kSize,
					.use = isp::Use::Video };
	const auto isp = *isp::Isp::create({ { kSize, 12, Cfa::RGGB }, {}, { format } });
	isp::Statistics statistics;

	/* The first frame fits the tone table and starts the history. */
	for (; params.temporal.sequence < 2; params.temporal.sequence++) {
		isp->meter(rows, params, statistics);
		isp->render(rows, params, { &output, 1 });
		traceMark();
	}
}
