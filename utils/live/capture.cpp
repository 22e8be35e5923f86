/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune capture: the shots that a tuning is made from */

#include "capture.h"

#include <algorithm>
#include <filesystem>
#include <unistd.h>

#include "utils/tune/chart_finder.h"

#include "exposure.h"

namespace parcam::live {

namespace {

namespace fs = std::filesystem;

constexpr double kFlatLevel = 0.6;
/* Of the chart's white patch. */
constexpr double kWhiteLevel = 0.7;

class Session
{
public:
	Session(Shooter &shooter, Stage &stage, const CaptureOptions &options)
		: shooter_(shooter), stage_(stage), options_(options), guess_(shooter.fullExposure() / 2)
	{
	}

	Status record(const Scene &scene);

private:
	std::vector<sensor::GainCode> gains() const;
	Result<Rejection> shootDarks();
	Result<Rejection> shootFlats();
	Result<Rejection> shootChart();
	void keep(std::vector<image::RawImage> pictures, std::string_view label = {});

	std::vector<fs::path> earlierShots(const std::string &prefix) const;
	Status save(const std::string &prefix, std::vector<fs::path> earlier) const;

	Shooter &shooter_;
	Stage &stage_;
	const CaptureOptions &options_;

	Duration guess_;
	/* The noise against gain is the same in any light. */
	bool hasFlatsWithGain_ = false;
	/* For a sensor with no optical black. */
	std::optional<double> darkLevel_;
	/* Of the scene in hand, with the ends of their names. */
	std::vector<std::pair<std::string, image::RawImage>> shots_;
};

/* The least, and two more up to where little but noise is left. */
std::vector<sensor::GainCode> Session::gains() const
{
	constexpr double kWidestRange = 9.0;
	const sensor::Laws &laws = shooter_.laws();
	const double least = laws.gain(laws.gainRange().min);
	const double range = std::min(laws.gain(laws.maxAnalogueGain()) / least, kWidestRange);

	std::vector<sensor::GainCode> codes;
	for (double share : { 0.0, 0.5, 1.0 }) {
		const sensor::GainCode code = laws.gainCode(least * std::pow(range, share), sensor::Rounding::Nearest);
		if (codes.empty() || code != codes.back())
			codes.push_back(code);
	}
	return codes;
}

void Session::keep(std::vector<image::RawImage> pictures, std::string_view label)
{
	for (size_t number = 1; image::RawImage & picture : pictures) {
		if (darkLevel_)
			picture.blackLevel = darkLevel_;

		std::string name = fmt::format("{}iso{:.0f}_{}", label, 100 * picture.gain.value_or(1.0), number++);
		shots_.emplace_back(std::move(name), std::move(picture));
	}
}

Result<Rejection> Session::shootDarks()
{
	for (sensor::GainCode gain : gains()) {
		/* Hot pixels grow with the exposure. */
		Result<std::vector<image::RawImage>> pictures =
			shooter_.shoot(shooter_.settings(shooter_.fullExposure(), gain), options_.frames);
		PARCAM_TRY(pictures);
		if (const Rejection rejection = judgeDark(pictures->back()))
			return rejection;

		if (shots_.empty() && shooter_.mode().raster.opticalBlack.empty())
			darkLevel_ = tune::Mosaic(pictures->back()).cells({ 1, 1 }).means[0][tune::Green] *
				     shooter_.mode().format.maxValue();
		keep(std::move(*pictures));
	}

	return std::nullopt;
}

Result<Rejection> Session::shootFlats()
{
	const sensor::Laws &laws = shooter_.laws();
	const Result<Exposed> exposed =
		expose(shooter_, stage_, { .level = kFlatLevel, .gain = laws.gainRange().min }, guess_);
	PARCAM_TRY(exposed);
	if (exposed->rejection)
		return exposed->rejection;

	Result<std::vector<image::RawImage>> pictures = shooter_.shoot(exposed->settings, options_.frames);
	PARCAM_TRY(pictures);
	for (const image::RawImage &picture : *pictures) {
		if (const Rejection rejection = judgeFlat(picture))
			return rejection;
	}

	keep(std::move(*pictures));
	guess_ = laws.exposure(exposed->settings.shutter);
	if (std::exchange(hasFlatsWithGain_, true))
		return std::nullopt;

	for (sensor::GainCode gain : gains()) {
		/* Some chips have gain only at their longest exposure. */
		const sensor::Settings settings =
			shooter_.settings(guess_ * laws.gain(exposed->settings.gain) / laws.gain(gain), gain);
		if (settings.gain == exposed->settings.gain)
			continue;

		pictures = shooter_.shoot(settings, 1);
		PARCAM_TRY(pictures);
		if (const Rejection rejection = judgeFlat(pictures->front()))
			say(fmt::format("No flat at a gain of {:.2g}: {}", laws.gain(gain), *rejection));
		else
			keep(std::move(*pictures));
	}

	return std::nullopt;
}

Result<Rejection> Session::shootChart()
{
	Aim aim{ .level = kWhiteLevel, .gain = shooter_.laws().gainRange().min };
	Result<Exposed> exposed = expose(shooter_, stage_, aim, guess_ / 4);
	PARCAM_TRY(exposed);

	const std::optional<tune::Placement> placement = tune::findChart(tune::Mosaic(exposed->picture));
	if (!placement)
		return exposed->rejection.value_or("no chart found; show all 24 patches, in focus and without glare");

	/* Something else may have been the brightest. */
	aim.meter = [&](const tune::Mosaic &mosaic) {
		return std::ranges::max(mosaic.mean(placement->pixels(tune::kWhitePatch, mosaic.format.size)));
	};
	exposed = expose(shooter_, stage_, aim, shooter_.laws().exposure(exposed->settings.shutter));
	PARCAM_TRY(exposed);

	if (const Rejection rejection = exposed->rejection ? exposed->rejection
							   : judgeChart(exposed->picture, *placement))
		return rejection;

	const std::optional<double> lux = stage_.lux();
	keep({ exposed->picture }, lux ? fmt::format("{:.0f}l_", *lux) : "");
	return std::nullopt;
}

std::vector<fs::path> Session::earlierShots(const std::string &prefix) const
{
	std::vector<fs::path> found;
	std::error_code failure;

	for (fs::directory_iterator entry(options_.folder, failure); entry != fs::directory_iterator();
	     entry.increment(failure)) {
		const std::string name = entry->path().filename();
		if (name.starts_with(prefix) && name.ends_with(".dng"))
			found.push_back(entry->path());
	}
	return found;
}

/* Earlier shots go only once the new ones are safe. */
Status Session::save(const std::string &prefix, std::vector<fs::path> earlier) const
{
	for (const auto &[name, picture] : shots_) {
		const fs::path path = fs::path(options_.folder) / fmt::format("{}{}.dng", prefix, name);
		PARCAM_TRY(image::saveDng(picture, path));
		say(fmt::format("{}: {:.3g} ms, gain {:.3g}", path.string(), picture.exposure.value_or(0s) / 1ms,
				picture.gain.value_or(1.0)));
		std::erase(earlier, path);
	}

	for (const fs::path &path : earlier) {
		if (std::error_code failure; !fs::remove(path, failure) && failure)
			return error(failure.value(), "{}: cannot remove this earlier shot: {}", path.string(),
				     failure.message());
		say(fmt::format("{}: removed", path.string()));
	}

	return {};
}

Status Session::record(const Scene &scene)
{
	const bool dark = scene.kind == Scene::Kind::Dark;
	const std::string_view kind = dark ? "dark" : (scene.kind == Scene::Kind::Flat ? "flat" : "chart");
	if (!std::ranges::count(options_.kinds, kind))
		return {};

	const std::string prefix = dark ? "dark_" : fmt::format("{}_{}k_", kind, scene.kelvin);
	const std::vector<fs::path> earlier = earlierShots(prefix);
	if (!earlier.empty() && !options_.overwrite) {
		say(fmt::format("{}*.dng: kept from before; --overwrite shoots again",
				(fs::path(options_.folder) / prefix).string()));
		return {};
	}

	const Result<bool> done = stage_.perform(scene, [&] {
		shots_.clear();
		return dark ? shootDarks() : (scene.kind == Scene::Kind::Flat ? shootFlats() : shootChart());
	});
	PARCAM_TRY(done);
	return *done ? save(prefix, earlier) : Status();
}

} /* namespace */

Status captureShots(Shooter &shooter, Stage &stage, const CaptureOptions &options)
{
	std::error_code failure;
	fs::create_directories(options.folder, failure);
	if (!failure && access(options.folder.c_str(), W_OK) != 0)
		failure.assign(errno, std::generic_category());
	if (failure)
		return error(failure.value(), "{}: cannot keep shots there: {}; name a folder that you can write to",
			     options.folder, failure.message());

	Session session(shooter, stage, options);
	PARCAM_TRY(session.record({ Scene::Kind::Dark }));

	/* Light by light, so that each is set up once. */
	for (unsigned int kelvin : options.kelvins) {
		PARCAM_TRY(session.record({ Scene::Kind::Flat, kelvin }));
		PARCAM_TRY(session.record({ Scene::Kind::Chart, kelvin }));
	}

	say(fmt::format("\nNext: parcam tune {} -o tuning.yaml --report report.html", options.folder));
	return {};
}

} /* namespace parcam::live */
