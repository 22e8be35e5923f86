/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Temporal and coarse denoise */

#include <cmath>
#include <optional>
#include <random>

#include <gmock/gmock.h>

#include "frames.h"

namespace parcam::isp::test {
namespace {

using Light = std::function<double(unsigned int x, unsigned int y, unsigned int colour)>;

constexpr Size kFilmSize{ 128, 48 };
constexpr Rect kWholeFilm{ 0, 0, kFilmSize.width, kFilmSize.height };
/* Of the range above black. With no tone curve, that is 5.1 codes. */
constexpr double kGrain = 0.02;

Light even(double level)
{
	return [=](unsigned int, unsigned int, unsigned int) { return level; };
}

/* A noisy sensor before an ISP that keeps its history. */
class Film
{
public:
	explicit Film(Cfa cfa, Size size = kFilmSize, unsigned int threads = 1, Use use = Use::Still)
		: config_{ { size, 12, cfa }, {}, { { .layout = Layout::Rgb, .size = size, .use = use } }, threads },
		  isp_(*Isp::create(config_))
	{
		params.blackLevel = 0.125F;
		params.noise.floor = static_cast<float>(std::pow(kGrain * (1 - params.blackLevel), 2));
		params.temporal.frames = 16.0F;
	}

	const Pixels &shoot(const Light &light, unsigned int frames = 1)
	{
		for (unsigned int i = 0; i < frames; i++) {
			raw_.emplace(config_.input, [&](unsigned int x, unsigned int y) {
				const double level =
					params.temporal.exposure * light(x, y, colourAt(config_.input.cfa, x, y));
				const double sample = std::lerp(params.blackLevel, 1.0, level + grain_(random_));
				return std::lround(4095 * std::clamp(sample, 0.0, 1.0));
			});
			params.temporal.sequence++;
			picture_ = develop(*isp_, config_, *raw_, params).outputs[0];
		}
		return picture_;
	}

	bool startedAfresh() const { return picture_ == develop(config_, *raw_, params).outputs[0]; }

	double mean(const Rect &area = kWholeFilm, size_t colour = 1) const
	{
		double sum = 0;
		for (size_t y = area.y; y < area.y + area.height; y++) {
			for (size_t x = area.x; x < area.x + area.width; x++)
				sum += picture_[3 * (y * config_.input.size.width + x) + colour];
		}
		return sum / static_cast<double>(area.size().area());
	}

	/* The deviation of a measure over the squares of that side. */
	double scatter(unsigned int side, const std::function<double(const Rect &)> &measure) const
	{
		double squares = 0;
		double count = 0;
		const double overall = measure(kWholeFilm);
		for (unsigned int y = 0; y < kFilmSize.height; y += side) {
			for (unsigned int x = 0; x < kFilmSize.width; x += side, count++)
				squares += std::pow(measure({ x, y, side, side }) - overall, 2);
		}
		return std::sqrt(squares / count);
	}

	double noise() const
	{
		return scatter(1, [&](const Rect &area) { return mean(area); });
	}

	Params params;

private:
	Config config_;
	std::unique_ptr<Isp> isp_;
	std::minstd_rand random_;
	std::normal_distribution<double> grain_{ 0.0, kGrain };
	std::optional<RawFrame> raw_;
	Pixels picture_;
};

FOR_EVERY_TARGET(Video);

TEST_P(Video, AtRestNoiseFallsAsInAPlainMean)
{
	for (Cfa cfa : { Cfa::GBRG, Cfa::Mono }) {
		Film film(cfa);
		film.shoot(even(0.4));
		const double single = film.noise();

		film.shoot(even(0.4), 3);
		EXPECT_NEAR(film.noise() / single, 1.0 / 2, 0.04);
		film.shoot(even(0.4), 12);
		/* Not quite a quarter: now and then noise passes for motion. */
		EXPECT_LT(film.noise() / single, 1.0 / 3);
		EXPECT_NEAR(film.mean(), 102, 0.2);
	}
}

TEST_P(Video, AMovingObjectLeavesNoTrailAndTheRestStaysClean)
{
	/* Three times the noise: in all colours, and in red against blue. */
	for (const std::array<double, 3> contrast : { std::array{ 0.06, 0.06, 0.06 }, { 0.06, 0.0, -0.06 } }) {
		Film film(Cfa::RGGB);
		film.shoot(even(0.4), 8);

		for (unsigned int left = 2; left <= 42; left += 4) {
			film.shoot([&](unsigned int x, unsigned int y, unsigned int colour) {
				return 0.4 + (x >= left && x < left + 20 && y > 9 && y < 39 ? contrast[colour] : 0.0);
			});
		}

		EXPECT_NEAR(film.mean({ 28, 10, 12, 28 }, 0), 102, 1.5);
		EXPECT_NEAR(film.mean({ 44, 12, 16, 24 }, 0), 117.3, 1.5);

		double squares = 0;
		for (unsigned int x = 80; x < 128; x++)
			squares += std::pow(film.mean({ x, 24, 1, 1 }) - 102, 2) / 48;
		EXPECT_LT(std::sqrt(squares), 2.0);
	}
}

TEST_P(Video, OneBrightPixelComesAndGoesAtOnce)
{
	Film film(Cfa::Mono);
	film.shoot(even(0.4), 8);
	film.shoot([](unsigned int x, unsigned int y, unsigned int) { return x == 9 && y == 9 ? 0.64 : 0.4; });
	EXPECT_NEAR(film.mean({ 9, 9, 1, 1 }), 163, 15);
	film.shoot(even(0.4));
	EXPECT_NEAR(film.mean({ 9, 9, 1, 1 }), 102, 15);
}

TEST_P(Video, TheHistoryFollowsExposureAndGains)
{
	Film film(Cfa::RGGB);
	film.shoot(even(0.4), 12);
	const double settled = film.noise();

	film.params.temporal.exposure = 1.1F;
	film.params.gains = { 1.1F, 1.0F, 0.8F };
	film.shoot(even(0.4));
	EXPECT_NEAR(film.mean(kWholeFilm, 0), 102 * 1.1 * 1.1, 0.3);
	EXPECT_NEAR(film.mean(kWholeFilm, 1), 102 * 1.1, 0.3);
	EXPECT_NEAR(film.mean(kWholeFilm, 2), 102 * 1.1 * 0.8, 0.3);
	EXPECT_LT(film.noise(), 1.15 * settled);
}

TEST_P(Video, ABlownHighlightStaysWhiteWhileTheGainsChange)
{
	Film film(Cfa::RGGB);
	film.params.gains = { 2.0F, 1.0F, 2.0F };
	film.shoot(even(2.0), 8);
	film.params.gains[0] = 1.98F;
	EXPECT_THAT(film.shoot(even(2.0)), testing::Each(255));
}

TEST(History, StartsAfreshOnACutACropAJumpOrAGap)
{
	const auto afresh = [](const std::function<void(Params &)> &change, double level = 0.4) {
		Film film(Cfa::RGGB);
		film.shoot(even(0.4), 3);
		change(film.params);
		film.shoot(even(level));
		return film.startedAfresh();
	};

	EXPECT_FALSE(afresh([](Params &) {}));
	EXPECT_FALSE(afresh([](Params &params) { params.temporal.sequence += 2; }));
	EXPECT_TRUE(afresh([](Params &) {}, 0.4 + kGrain / 2));
	EXPECT_TRUE(afresh([](Params &params) { params.crop = { 0, 0, 64, 24 }; }));
	EXPECT_TRUE(afresh([](Params &params) { params.temporal.exposure = 1.5F; }));
	EXPECT_TRUE(afresh([](Params &params) { params.gains[2] = 1.5F; }));
	EXPECT_TRUE(afresh([](Params &params) { params.temporal.sequence += 10; }));
	EXPECT_TRUE(afresh([](Params &params) { params.temporal.sequence = 0; }));
}

TEST_P(Video, CoarseDenoiseRemovesMottleAndKeepsColoursApart)
{
	const auto mottle = [](CoarseDenoise coarse) {
		Film film(Cfa::BGGR);
		film.params.temporal = {};
		film.params.denoise[0] = 2.0F;
		film.params.coarse = coarse;
		film.shoot(even(0.4));
		return film.scatter(4, [&](const Rect &area) { return film.mean(area, 0) - film.mean(area, 2); });
	};
	EXPECT_LT(mottle({ 1.5F, 0.75F }), 0.6 * mottle({}));

	Film film(Cfa::BGGR);
	film.params.coarse = { 1.5F, 0.75F };
	film.shoot([](unsigned int x, unsigned int, unsigned int colour) {
		return colour == (x < 62 ? 0 : 2) ? 0.6 : 0.2;
	});
	EXPECT_NEAR(film.mean({ 56, 0, 3, 48 }, 0), 153, 3);
	EXPECT_NEAR(film.mean({ 65, 0, 3, 48 }, 0), 51, 3);
}

TEST_P(Video, CoarseDenoiseFollowsTheShading)
{
	for (Cfa cfa : { Cfa::GRBG, Cfa::Mono }) {
		const auto shaded = [&](CoarseDenoise coarse, size_t colour) {
			Film film(cfa);
			film.params.coarse = coarse;
			film.params.shading.enabled = true;
			for (size_t i = 0; i < 3; i++)
				film.params.shading.gains[i].fill(1.02F + 0.04F * static_cast<float>(i));
			film.shoot(even(0.4));
			return film.mean(kWholeFilm, colour);
		};

		for (size_t colour = 0; colour < 3; colour++)
			EXPECT_NEAR(shaded({ 1.5F, 0.75F }, colour), shaded({}, colour), 0.3);
	}
}

TEST_P(Video, StrongNoiseDoesNotTintTheDark)
{
	const std::array gains{ 10.0F, 4.0F, 7.0F };

	for (const auto &[light, use] : { std::pair(0.0, Use::Still), std::pair(0.05, Use::Still),
					  std::pair(0.0, Use::Video), std::pair(0.05, Use::Video) }) {
		const double level = light;
		Film film(Cfa::RGGB, kFilmSize, 1, use);
		film.params.gains = gains;
		film.params.tone = toneCurve(srgb);
		film.params.denoise[0] = 2.25F;
		film.params.coarse = { 1.5F, 0.75F };
		film.shoot([&](unsigned int, unsigned int, unsigned int colour) { return level / gains[colour]; }, 12);

		const auto [least, most] =
			std::minmax({ film.mean(kWholeFilm, 0), film.mean(kWholeFilm, 1), film.mean(kWholeFilm, 2) });
		EXPECT_LT(most - least, 3.0) << level;
		EXPECT_NEAR(film.mean(), 255 * srgb(level), level > 0 ? 2 : 10);
	}
}

/* The first run has this target and one thread. */
TEST_P(Video, EveryTargetAndThreadCountGivesTheSameBytes)
{
	const auto run = [](unsigned int threads) {
		std::vector<Pixels> pictures;
		for (Size size : { Size{ 2, 2 }, { 6, 10 }, { 130, 6 }, { 70, 150 }, { 70, 148 } }) {
			for (Cfa cfa : { Cfa::GRBG, Cfa::Mono }) {
				Film film(cfa, size, threads, size.height % 4 ? Use::Video : Use::Still);
				film.params = everyStage(size);
				film.params.noise = { 1e-3F, 3e-4F };
				film.params.temporal.frames = 8.0F;
				film.params.coarse = { 1.5F, 0.75F };

				for (unsigned int frame = 0; frame < 3; frame++) {
					pictures.push_back(
						film.shoot([&](unsigned int x, unsigned int y, unsigned int colour) {
							return (x + 2 * y + frame) / 40 % 3 == colour ? 1.1 : 0.002 * x;
						}));
				}
			}
		}
		return pictures;
	};

	const std::vector<Pixels> chosen = run(1);
	TearDown();
	EXPECT_TRUE(chosen == run(3));
}

TEST_P(Video, WildParametersAreHeldInRange)
{
	for (float wild : { NAN, INFINITY, -1.0F, 1e30F }) {
		Film film(Cfa::RGGB);
		film.params.temporal.frames = wild;
		film.params.coarse = { wild, 1.0F };
		film.params.noise = { wild, 0.0F };
		film.shoot(even(0.4), 2);
		EXPECT_NEAR(film.mean(), 102, 1) << wild;
	}
}

} /* namespace */
} /* namespace parcam::isp::test */
