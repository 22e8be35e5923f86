/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes raw frames with given settings */

#include "raw_capturer.h"

#include <algorithm>
#include <ctype.h>

#include "parcam/base/text.h"
#include "parcam/sequencing/sequencer.h"

#include "apps/tune/mosaic.h"

#include "yaml_edit.h"

namespace parcam::live {

namespace {

/* Frames skipped at a stream's start, while the chip's own black clamp settles. */
constexpr size_t kSettlingFrames = 1;
/* More requests than any sensor's latency. */
constexpr size_t kQueueDepth = 8;

/* Without the quotes that a number or a word has no need of. */
std::string plain(const std::string &yaml)
{
	const auto ordinary = [](unsigned char c) { return isalnum(c) || c == '.' || c == '-' || c == '_'; };
	const bool word = yaml.size() > 2 && yaml.front() == '"' &&
			  std::all_of(yaml.begin() + 1, yaml.end() - 1, ordinary);
	return word ? yaml.substr(1, yaml.size() - 2) : yaml;
}

} /* namespace */

image::RawImage LiveFrame::crop(Rect area) const
{
	area = { area.x & ~1U, area.y & ~1U, area.width & ~1U, area.height & ~1U };

	image::RawImage image;
	image.format = { area.size(), mode.format.bitDepth, mode.format.cfa };
	image.blackLevel = black();
	image.exposure = exposure();
	image.gain = gain();

	const size_t skipped = size_t{ area.x } * image.format.bytesPerSample();
	image.samples.reserve(image.format.bytesPerRow() * area.height);
	for (const uint8_t *row : rows.subspan(area.y, area.height))
		image.samples.insert(image.samples.end(), row + skipped, row + skipped + image.format.bytesPerRow());
	return image;
}

double LiveFrame::centre() const
{
	constexpr unsigned int kLongestSide = 128;
	const auto [width, height] = mode.format.size;
	const unsigned int side = std::min({ kLongestSide, width / 2, height / 2 });

	const tune::Mosaic middle(crop({ (width - side) / 2, (height - side) / 2, side, side }));
	return middle.mean(tune::regionAround(middle.format.size, 0.5, 0.5, side))[tune::Green];
}

double LiveFrame::black() const
{
	return info.opticalBlack.value_or(mode.laws->blackLevel(info.settings.offset));
}

Result<std::unique_ptr<sensor::Description>> describeEntry(const std::string &entry)
{
	const Result<yaml::Document> document = yaml::Document::parse(entry, "the measured options");
	PARCAM_TRY(document);

	std::unique_ptr<sensor::Description> description = sensor::describe(document->root());
	PARCAM_TRY(document->finish());
	return description;
}

sensor::Settings RawCapturer::settings(Duration exposure, sensor::GainCode gain) const
{
	const sensor::ShutterCode shutter = laws().shutterCode(exposure, sensor::Rounding::Nearest);
	return laws().constrain({ shutter, gain, laws().shortestFrame(shutter), laws().defaultOffset() });
}

Duration RawCapturer::fullExposure() const
{
	return laws().exposure(laws().longestShutter(laws().frameRange().min));
}

Status RawCapturer::take(std::span<const sensor::Settings> settings, const Visitor &visit)
{
	return stream(settings, Match::Exact, visit);
}

Status RawCapturer::watch(std::span<const sensor::Settings> settings, const Visitor &visit)
{
	return stream(settings, Match::Any, visit);
}

Status RawCapturer::stream(std::span<const sensor::Settings> settings, Match match, const Visitor &visit)
{
	constexpr sensor::Settings kHighest{ { UINT32_MAX }, { UINT32_MAX }, { UINT32_MAX }, { UINT32_MAX } };
	const size_t frames = kSettlingFrames + settings.size();

	sequencing::Plan plan{ {}, settings.back() };
	for (uint32_t request = 0; request < frames + kQueueDepth; request++) {
		const sensor::Settings &wanted =
			settings[std::clamp<size_t>(request, kSettlingFrames, frames - 1) - kSettlingFrames];
		if (match == Match::Exact)
			plan.targets.push_back({ request, wanted, wanted, wanted });
		else
			plan.targets.push_back({ request, wanted, {}, kHighest });
	}

	sequencing::Sequencer sequencer(camera_, mode());
	sequencer.mailbox().setPlan(std::move(plan));
	PARCAM_TRY(sequencer.start());

	for (size_t taken = 0; taken < frames;) {
		const Result<std::optional<sequencing::Capture>> next = sequencer.next();
		PARCAM_TRY(next);

		if (const std::optional<sequencing::Capture> &capture = *next) {
			if (taken >= kSettlingFrames)
				visit(taken - kSettlingFrames, { mode(), capture->info, capture->rows });
			sequencer.mailbox().release(capture->buffer);
			taken++;
		}
	}

	return {};
}

Result<std::vector<image::RawImage>> RawCapturer::shoot(const sensor::Settings &settings, size_t count)
{
	std::vector<image::RawImage> images;
	PARCAM_TRY(take(std::vector(count, settings), [&](size_t, const LiveFrame &frame) {
		images.push_back(frame.whole());
		images.back().model = camera_.sensor->properties().name;
		images.back().simulated = camera_.simulated;
	}));
	return images;
}

std::vector<std::pair<std::string, std::string>> RawCapturer::options() const
{
	std::vector<std::pair<std::string, std::string>> options;
	if (const Result<yaml::Document> entry = yaml::Document::parse(camera_.sensorEntry, camera_.id)) {
		for (const auto &[key, value] : entry->root()["options"].entries())
			options.emplace_back(lowercase(key), plain(value.dump()));
	}
	return options;
}

Status RawCapturer::setOptions(std::span<const sensor::Measured> options)
{
	std::string entry = camera_.sensorEntry;
	for (const sensor::Measured &option : options) {
		Result<std::string> changed = setYamlValue(entry, extended({ "options" }, option.key), option.value);
		PARCAM_TRY(changed);
		entry = *std::move(changed);
	}

	Result<std::unique_ptr<sensor::Description>> description = describeEntry(entry);
	PARCAM_TRY(description);

	const auto modes = (*description)->modes();
	const auto same = std::ranges::find(modes, mode().name, &sensor::Mode::name);
	if (same == modes.end())
		return error(EINVAL, "with the measured options the sensor has no mode {}; choose another with --mode",
			     mode().name);

	modeIndex_ = same - modes.begin();
	camera_.sensor = *std::move(description);
	camera_.sensorEntry = entry;
	return {};
}

} /* namespace parcam::live */
