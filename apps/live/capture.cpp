/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune capture: the shots that a tuning is made from */

#include "capture.h"

#include <algorithm>
#include <filesystem>
#include <unistd.h>

#include "parcam/base/text.h"

#include "apps/tune/chart_finder.h"
#include "apps/tune/dark_frame.h"
#include "apps/tune/output.h"

#include "exposure.h"

namespace parcam::live {

namespace {

namespace fs = std::filesystem;

constexpr double kFlatLevel = 0.6;
/* Of the chart's white patch. */
constexpr double kWhiteLevel = 0.7;

/* As a shell must be given it. */
std::string shellWord(std::string path)
{
	constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyz0123456789_-+.,/:@%=";

	/* These would be taken for an option or a subcommand. */
	if (path.starts_with('-') || path == "capture" || path == "check" || path == "import" || path == "measure")
		path = "./" + path;
	if (lowercase(path).find_first_not_of(kPlain) == std::string::npos)
		return path;

	std::string word = "'";
	for (char letter : path)
		word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
	return word + '\'';
}

std::vector<fs::path> dngsIn(const std::string &folder, const std::string &prefix)
{
	std::vector<fs::path> found;
	std::error_code failure;

	for (fs::directory_iterator entry(folder, failure); entry != fs::directory_iterator();
	     entry.increment(failure)) {
		const std::string name = entry->path().filename();
		if (name.starts_with(prefix) && !name.starts_with('.') && lowercase(name).ends_with(".dng"))
			found.push_back(entry->path());
	}

	std::ranges::sort(found);
	return found;
}

/* The tuner takes a folder's shots together, so they must all be this camera's, in this mode. */
Status checkEarlierShots(const std::string &folder, const RawCapturer &capturer)
{
	const std::string_view sensor = capturer.camera().sensor->properties().name;
	const auto describe = [](const RawFormat &format) {
		return fmt::format("{}x{} {} at {} bits", format.size.width, format.size.height, name(format.cfa),
				   format.bitDepth);
	};

	for (const fs::path &path : dngsIn(folder, "")) {
		const Result<image::RawImage> shot = image::loadRaw(path);
		if (shot && !shot->model.empty() && shot->model != sensor)
			return error(EEXIST, "{}: is from the {}, not the {}; name another folder", path.string(),
				     shot->model, sensor);
		if (shot && shot->format != capturer.mode().format)
			return error(EEXIST, "{}: is {}, but this mode gives {}; name another folder", path.string(),
				     describe(shot->format), describe(capturer.mode().format));
	}
	return {};
}

/* Each shot says how many were taken with it. Another tool's do not, and are taken on trust. */
bool isWholeSeries(const std::vector<fs::path> &paths)
{
	return std::ranges::all_of(paths, [&](const fs::path &path) {
		const Result<image::RawImage> shot = image::loadRaw(path);
		return shot && shot->seriesLength.value_or(0) <= paths.size();
	});
}

bool showPixelPattern(const std::vector<image::RawImage> &darks)
{
	std::vector<tune::ShotFile> shots(darks.size());
	tune::Stack stack;
	for (size_t i = 0; i < darks.size(); i++) {
		shots[i].raw = darks[i];
		stack.push_back(&shots[i]);
	}
	return tune::needsDarkFrame(stack);
}

class Recorder
{
public:
	Recorder(RawCapturer &capturer, SceneOperator &sceneOperator, const CaptureOptions &options)
		: capturer_(capturer), sceneOperator_(sceneOperator), options_(options),
		  guess_(capturer.fullExposure() / 2)
	{
	}

	Status record(const Subject &subject);

private:
	std::vector<sensor::GainCode> gains() const;
	Result<Rejection> shootDarks();
	Status shootShortDarks(sensor::GainCode gain);
	Result<Rejection> shootFlats();
	Result<Rejection> shootChart();
	void keep(std::vector<image::RawImage> pictures, std::string_view label = {});

	void resumeFrom(const Subject &subject, const std::vector<fs::path> &earlier);
	Status save(const std::string &prefix, const std::vector<fs::path> &earlier);

	RawCapturer &capturer_;
	SceneOperator &sceneOperator_;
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
std::vector<sensor::GainCode> Recorder::gains() const
{
	constexpr double kWidestRange = 9.0;
	const sensor::Laws &laws = capturer_.laws();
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

void Recorder::keep(std::vector<image::RawImage> pictures, std::string_view label)
{
	for (size_t number = 1; image::RawImage & picture : pictures) {
		if (darkLevel_)
			picture.blackLevel = darkLevel_;

		std::string name = fmt::format("{}iso{:.0f}_{}", label, 100 * picture.gain.value_or(1.0), number++);
		shots_.emplace_back(std::move(name), std::move(picture));
	}
}

Result<Rejection> Recorder::shootDarks()
{
	for (sensor::GainCode gain : gains()) {
		/* Hot pixels grow with the exposure. */
		Result<std::vector<image::RawImage>> pictures =
			capturer_.shoot(capturer_.settings(capturer_.fullExposure(), gain), options_.frames);
		PARCAM_TRY(pictures);
		if (const Rejection rejection = judgeDark(pictures->back()))
			return rejection;

		if (shots_.empty() && capturer_.mode().raster.opticalBlack.empty())
			darkLevel_ = tune::Mosaic(pictures->back()).cells({ 1, 1 }).means[0][tune::Green] *
				     capturer_.mode().format.maxValue();
		if (shots_.empty() && showPixelPattern(*pictures))
			PARCAM_TRY(shootShortDarks(gain));
		keep(std::move(*pictures));
	}

	return std::nullopt;
}

/* These have each pixel's fixed offset without its dark current. */
Status Recorder::shootShortDarks(sensor::GainCode gain)
{
	Result<std::vector<image::RawImage>> pictures = capturer_.shoot(capturer_.settings(0s, gain), options_.frames);
	PARCAM_TRY(pictures);
	keep(std::move(*pictures), "short_");
	return {};
}

Result<Rejection> Recorder::shootFlats()
{
	const sensor::Laws &laws = capturer_.laws();
	const Result<Exposed> exposed =
		expose(capturer_, sceneOperator_, { .level = kFlatLevel, .gain = laws.gainRange().min }, guess_);
	PARCAM_TRY(exposed);
	if (exposed->rejection)
		return exposed->rejection;

	Result<std::vector<image::RawImage>> pictures = capturer_.shoot(exposed->settings, options_.frames);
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
			capturer_.settings(guess_ * laws.gain(exposed->settings.gain) / laws.gain(gain), gain);
		if (settings.gain == exposed->settings.gain)
			continue;

		pictures = capturer_.shoot(settings, 1);
		PARCAM_TRY(pictures);
		if (const Rejection rejection = judgeFlat(pictures->front()))
			say(fmt::format("No flat at a gain of {:.2g}: {}", laws.gain(gain), *rejection));
		else
			keep(std::move(*pictures));
	}

	return std::nullopt;
}

Result<Rejection> Recorder::shootChart()
{
	Aim aim{ .level = kWhiteLevel, .gain = capturer_.laws().gainRange().min };
	Result<Exposed> exposed = expose(capturer_, sceneOperator_, aim, guess_ / 4);
	PARCAM_TRY(exposed);

	const std::optional<tune::Placement> placement = tune::findChart(tune::Mosaic(exposed->picture));
	if (!placement)
		return exposed->rejection.value_or("no chart found; show all 24 patches, in focus and without glare");

	/* Something else may have been the brightest. */
	aim.meter = [&](const tune::Mosaic &mosaic) {
		return std::ranges::max(mosaic.mean(placement->pixels(tune::kWhitePatch, mosaic.format.size)));
	};
	exposed = expose(capturer_, sceneOperator_, aim, capturer_.laws().exposure(exposed->settings.shutter));
	PARCAM_TRY(exposed);

	if (const Rejection rejection = exposed->rejection ? exposed->rejection
							   : judgeChart(exposed->picture, *placement))
		return rejection;

	const std::optional<double> lux = sceneOperator_.lux();
	keep({ exposed->picture }, lux ? fmt::format("{:g}l_", *lux) : "");
	return std::nullopt;
}

/* Learns from shots that are kept what taking them would have taught. */
void Recorder::resumeFrom(const Subject &subject, const std::vector<fs::path> &earlier)
{
	const Result<image::RawImage> first = image::loadRaw(earlier.front());
	const Result<image::RawImage> last = image::loadRaw(earlier.back());
	if (!first || !last)
		return;

	if (subject.kind == Subject::Kind::Dark && capturer_.mode().raster.opticalBlack.empty())
		darkLevel_ = first->blackLevel;
	if (subject.kind == Subject::Kind::Flat && first->gain != last->gain)
		hasFlatsWithGain_ = true;
}

/*
 * Earlier shots go only once the new ones are safe, and all of them go before the first new one comes.
 * So an interruption leaves at worst a set with gaps, which is shot again, and never a mixed one.
 */
Status Recorder::save(const std::string &prefix, const std::vector<fs::path> &earlier)
{
	const fs::path folder = options_.folder;
	const fs::path staging = folder / ".unfinished";
	const auto fileName = [&](const std::string &name) { return fmt::format("{}{}.dng", prefix, name); };

	std::error_code failure;
	const auto failed = [&](const fs::path &path) {
		return error(failure.value(), "{}: {}; check the folder's permissions", path.string(),
			     failure.message());
	};

	fs::remove_all(staging, failure);
	if (!fs::create_directory(staging, failure))
		return failed(staging);
	for (auto &[name, picture] : shots_) {
		picture.seriesLength = shots_.size();
		PARCAM_TRY(image::saveDng(picture, staging / fileName(name)));
	}

	for (const fs::path &path : earlier) {
		if (!fs::remove(path, failure) && failure)
			return failed(path);
	}
	for (const auto &[name, picture] : shots_) {
		fs::rename(staging / fileName(name), folder / fileName(name), failure);
		if (failure)
			return failed(folder / fileName(name));
	}
	fs::remove(staging, failure);

	for (const auto &[name, picture] : shots_)
		say(fmt::format("{}: {:.3g} ms, gain {:.3g}", (folder / fileName(name)).string(),
				picture.exposure.value_or(0s) / 1ms, picture.gain.value_or(1.0)));
	for (const fs::path &path : earlier) {
		if (!fs::exists(path, failure))
			say(fmt::format("{}: removed", path.string()));
	}
	return {};
}

Status Recorder::record(const Subject &subject)
{
	const bool dark = subject.kind == Subject::Kind::Dark;
	const std::string_view kind = dark ? "dark" : (subject.kind == Subject::Kind::Flat ? "flat" : "chart");
	if (!std::ranges::count(options_.kinds, kind))
		return {};

	const std::string prefix = dark ? "dark_" : fmt::format("{}_{}k_", kind, subject.kelvin);
	const std::vector<fs::path> earlier = dngsIn(options_.folder, prefix);
	if (!earlier.empty() && !options_.overwrite) {
		const std::string pattern = fs::path(options_.folder) / (prefix + "*.dng");
		if (isWholeSeries(earlier)) {
			say(pattern + ": kept from before; --overwrite shoots again");
			resumeFrom(subject, earlier);
			return {};
		}
		say(pattern + ": some are missing or damaged, so these are shot again");
	}

	for (const fs::path &path : earlier)
		PARCAM_TRY(tune::checkWritable(path));

	const Result<bool> done = sceneOperator_.perform(subject, [&] {
		shots_.clear();
		return dark ? shootDarks() : (subject.kind == Subject::Kind::Flat ? shootFlats() : shootChart());
	});
	PARCAM_TRY(done);
	return *done ? save(prefix, earlier) : Status();
}

} /* namespace */

Status captureShots(RawCapturer &capturer, SceneOperator &sceneOperator, const CaptureOptions &options)
{
	std::error_code failure;
	fs::create_directories(options.folder, failure);
	if (!failure && access(options.folder.c_str(), W_OK) != 0)
		failure.assign(errno, std::generic_category());
	if (failure)
		return error(failure.value(), "{}: cannot keep shots there: {}; name a folder that you can write to",
			     options.folder, failure.message());

	PARCAM_TRY(checkEarlierShots(options.folder, capturer));

	Recorder recorder(capturer, sceneOperator, options);
	PARCAM_TRY(recorder.record({ Subject::Kind::Dark }));

	/* Light by light, so that each is set up once. */
	for (unsigned int kelvin : options.kelvins) {
		PARCAM_TRY(recorder.record({ Subject::Kind::Flat, kelvin }));
		PARCAM_TRY(recorder.record({ Subject::Kind::Chart, kelvin }));
	}

	say(fmt::format("\nNext: parcam tune {} -o tuning.yaml --report report.html", shellWord(options.folder)));
	return {};
}

} /* namespace parcam::live */
