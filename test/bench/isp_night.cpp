/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How clean video is in poor light, through the simulator, the IPA and the ISP */

#include "isp_night.h"

#include <cmath>
#include <string.h>

#include "parcam/sim/simulator.h"

#include "isp_camera.h"
#include "isp_dusk.h"
#include "isp_frames.h"
#include "isp_quality.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kNightFrames = 40;
/* Pixels a frame, of the pan and of the object. */
constexpr unsigned int kSpeed = 4;
constexpr unsigned int kTrailFrames = 8;

struct Night {
	std::string_view name;
	std::string_view sensor;
	std::string_view keys;
};

/* An ISP that keeps its history, and its last picture. */
class Video
{
public:
	explicit Video(const RawFormat &format)
		: isp_(*isp::Isp::create({ format, {}, { { .size = format.size, .use = isp::Use::Video } } })),
		  picture_{ format.size, std::vector<uint8_t>(3 * format.size.area()) }
	{
	}

	const image::Image &add(RawRows rows, const isp::Params &params)
	{
		const isp::OutputBuffer output{ { { picture_.rgb.data(), size_t{ 3 } * picture_.size.width } } };
		isp_->render(rows, params, { &output, 1 });
		return picture_;
	}

	const image::Image &picture() const { return picture_; }

private:
	std::unique_ptr<isp::Isp> isp_;
	image::Image picture_;
};

Status keep(const image::Image &picture, const std::string &folder, const std::string &name)
{
	return folder.empty() ? Status() : image::save(picture, fmt::format("{}/{}.png", folder, name));
}

isp::Params spatialOnly(isp::Params params)
{
	params.temporal = {};
	params.coarse = {};
	return params;
}

/* With the noisy camera's gains, and no columns to correct. Without noise, optical black would round to a code. */
image::Image noiseless(const SimulatedCamera &clean, RawRows rows, const SimulatedCamera &noisy)
{
	isp::Params params = spatialOnly(noisy.params());
	params.denoise = {};
	params.columns.count = 0;
	params.flare = {};
	params.blackLevel = static_cast<float>(clean.trueBlackLevel());
	return Video(clean.format()).add(rows, params);
}

Rect objectAt(Size size, unsigned int frame)
{
	return { size.width / 8 * 2 + kSpeed * frame, size.height / 8 * 2, 2 * kSpeed * kTrailFrames,
		 size.height / 4 * 2 };
}

/* The frame, with a strip from its right edge in front of it. */
std::vector<uint8_t> withObject(const SimulatedCamera &camera, unsigned int frame)
{
	const RawFormat &format = camera.format();
	const Rect object = objectAt(format.size, frame);
	const size_t bytes = size_t{ object.width } * format.bytesPerSample();
	std::vector<uint8_t> raw;

	for (unsigned int y = 0; y < format.size.height; y++) {
		const uint8_t *end = camera.rows()[y] + format.bytesPerRow();
		raw.insert(raw.end(), camera.rows()[y], end);
		if (y >= object.y && y < object.y + object.height)
			memcpy(&raw[y * format.bytesPerRow() + size_t{ object.x } * format.bytesPerSample()],
			       end - bytes, bytes);
	}
	return raw;
}

/* Where the object was two to eight frames ago, the share of its contrast that is still there. */
double trail(const image::Image &passed, const image::Image &untouched, const image::Image &covered,
	     const image::Image &bare)
{
	const Rect then = objectAt(bare.size, kNightFrames - 1 - kTrailFrames);
	double left = 0.0;
	double whole = 0.0;

	for (size_t y = then.y; y < then.y + then.height; y++) {
		const size_t first = 3 * (y * bare.size.width + then.x);
		for (size_t i = first; i < first + size_t{ 3 } * kSpeed * (kTrailFrames - 1); i++) {
			const double contrast = covered.rgb[i] - bare.rgb[i];
			left += (passed.rgb[i] - untouched.rgb[i]) * contrast;
			whole += contrast * contrast;
		}
	}
	return left / whole;
}

Status printFilm(const Night &night, const std::string &scene, bool pan, const std::string &pictures)
{
	const std::string keys = fmt::format("{}, poisson: true, motion: {}", night.keys, pan ? kSpeed : 0);
	const auto first = SimulatedCamera::start(night.sensor, scene, keys);
	PARCAM_TRY(first);
	const auto second = SimulatedCamera::start(night.sensor, scene, keys + ", noise: 0");
	PARCAM_TRY(second);

	SimulatedCamera &noisy = **first;
	SimulatedCamera &clean = **second;
	const RawFormat &format = noisy.format();
	Video video(format);
	Video crossed(format);

	for (unsigned int frame = 0; frame < kNightFrames; frame++) {
		PARCAM_TRY(noisy.next());
		PARCAM_TRY(clean.next(&noisy));
		video.add(noisy.rows(), noisy.params());
		if (!pan)
			crossed.add(rowsOf(withObject(noisy, frame).data(), format), noisy.params());
	}

	const image::Image truth = noiseless(clean, clean.rows(), noisy);
	const image::Image spatial = Video(format).add(noisy.rows(), spatialOnly(noisy.params()));
	const std::string name = fmt::format("{}-{}", night.sensor, pan ? "moving" : "still");
	PARCAM_TRY(keep(truth, pictures, name + "-noiseless"));
	PARCAM_TRY(keep(spatial, pictures, name + "-spatial"));
	PARCAM_TRY(keep(video.picture(), pictures, name));

	const double before = psnr(truth, spatial);
	const double after = psnr(truth, video.picture());
	fmt::print("{:<34}{:>9.1f}{:>9.1f}{:>9.1f}", fmt::format("{}, {}", night.name, pan ? "moving" : "still"),
		   before, after, after - before);

	if (!pan) {
		PARCAM_TRY(keep(crossed.picture(), pictures, name + "-crossed"));
		const std::vector<uint8_t> earlier = withObject(clean, kNightFrames - 1 - kTrailFrames);
		const image::Image covered = noiseless(clean, rowsOf(earlier.data(), format), noisy);
		fmt::print("{:>8.1f}%", 100 * trail(crossed.picture(), video.picture(), covered, truth));
	}
	fmt::print("\n");
	return {};
}

/* A grey wall's last frame: its level, and how far its colours' means lie apart. */
Result<std::string> filmWall(std::string_view sensor, std::string_view aperture, double lux,
			     const std::string &pictures)
{
	constexpr unsigned int kFrames = 24;

	const std::string lens = aperture.empty() ? "" : fmt::format(", aperture: {}", aperture);
	const auto started = SimulatedCamera::start(sensor, "flat", fmt::format("lux: {}{}", lux, lens));
	PARCAM_TRY(started);
	SimulatedCamera &camera = **started;
	Video video(camera.format());

	for (unsigned int frame = 0; frame < kFrames; frame++) {
		PARCAM_TRY(camera.next());
		video.add(camera.rows(), camera.params());
	}

	const image::Image &picture = video.picture();
	std::array<double, 3> means{};
	for (size_t i = 0; i < picture.rgb.size(); i++)
		means[i % 3] += picture.rgb[i] / static_cast<double>(picture.size.area());

	PARCAM_TRY(keep(picture, pictures, fmt::format("{}-f{}-{}lux", sensor, aperture, lux)));
	return fmt::format("{:>7.0f} /{:>4.1f}", means[1], std::ranges::max(means) - std::ranges::min(means));
}

Status printDarkness(const std::string &pictures)
{
	constexpr std::array kLux{ 0.0, 0.03, 0.1, 0.3, 1.0, 3.0 };

	fmt::print("\n{:<22}", "Grey, level / cast");
	for (double lux : kLux)
		fmt::print("{:>9} lux", lux);
	fmt::print("\n");

	for (std::string_view sensor : sim::Simulator::models()) {
		for (std::string_view aperture : { "", "2", "4" }) {
			const std::string lens = aperture.empty() ? "own lens" : fmt::format("f/{}", aperture);
			std::string row = fmt::format("{:<10}{:<12}", sensor, lens);
			for (double lux : kLux) {
				const Result<std::string> cell = filmWall(sensor, aperture, lux, pictures);
				PARCAM_TRY(cell);
				row += *cell;
			}
			fmt::print("{}\n", row);
		}
	}
	return {};
}

} /* namespace */

Status printNight(std::span<const std::string> scenes, const std::string &pictures)
{
	constexpr std::array<Night, 3> kNights{ {
		{ "IMX322, f/2, 3 lux", "imx322", "aperture: 2, lux: 3" },
		{ "LZ0P3816, f/3.4, 300 lux", "lz0p3816", "aperture: 3.4, lux: 300" },
		{ "ADCS-2121, f/2, 30 lux", "adcs2121", "aperture: 2, lux: 30" },
	} };

	fmt::print("\n{:<34}{:>9}{:>9}{:>9}{:>9}\n", "Video against no noise, dB", "spatial", "all", "gain", "trail");
	for (const Night &night : kNights) {
		for (bool pan : { false, true })
			PARCAM_TRY(printFilm(night, scenes.empty() ? "chart" : scenes.back(), pan, pictures));
	}
	PARCAM_TRY(printDarkness(pictures));
	return printDusk(scenes.empty() ? "chart" : scenes.back());
}

} /* namespace parcam::bench */
