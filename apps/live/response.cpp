/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a live sensor answers its controls, read from its pixels and timestamps */

#include "response.h"

#include <algorithm>
#include <map>

namespace parcam::live {

namespace {

using sensor::Settings;

/* In frames, either way. */
constexpr int kLongestLag = 6;

struct Sample {
	double x;
	double y;
};

/* By least squares. */
struct Line {
	explicit Line(std::span<const Sample> samples)
	{
		const auto count = static_cast<double>(samples.size());
		for (const auto [x, y] : samples)
			mean = { mean.x + x / count, mean.y + y / count };

		double xx = 0.0, xy = 0.0, yy = 0.0;
		for (const auto [x, y] : samples) {
			xx += (x - mean.x) * (x - mean.x);
			xy += (x - mean.x) * (y - mean.y);
			yy += (y - mean.y) * (y - mean.y);
		}

		slope = xx > 0.0 ? xy / xx : 0.0;
		correlation = xx * yy > 0.0 ? xy / std::sqrt(xx * yy) : 0.0;
		deviation = std::sqrt(yy / count);
		for (const auto [x, y] : samples)
			worst = std::max(worst, std::abs(y - mean.y - slope * (x - mean.x)));
	}

	Sample mean{};
	double slope = 0.0;
	double correlation = 0.0;
	/* Of y: about its mean, and at most from the line. */
	double deviation = 0.0;
	double worst = 0.0;
};

/* In the reference's frame, so that nothing else changes. */
Settings varied(const sensor::Laws &laws, Settings settings, Duration exposure, sensor::GainCode gain)
{
	settings.shutter = laws.shutterCode(exposure, sensor::Rounding::Down);
	settings.gain = gain;
	return laws.constrain(settings);
}

/* Whether the chip has gain only at its longest exposure. */
bool gainIsTied(const sensor::Laws &laws, const Settings &reference)
{
	const sensor::GainCode most = laws.gainRange().max;
	return varied(laws, reference, laws.exposure(laws.shutterRange().min), most).gain != most;
}

/* A long and a short exposure for each code, the long one meant to match the reference. */
std::vector<Settings> gainPairs(const sensor::Laws &laws, const Settings &reference,
				std::span<const sensor::GainCode> codes, double excess)
{
	const Duration shortest = laws.exposure({ laws.shutterRange().min.value + 1 });
	const bool tied = gainIsTied(laws, reference);
	std::vector<Settings> pairs;

	for (const sensor::GainCode code : codes) {
		const double ratio = excess * laws.gain(code) / laws.gain(reference.gain);
		const Duration exposure = tied ? laws.exposure(laws.shutterRange().max)
					       : std::max(laws.exposure(reference.shutter) / ratio, shortest);
		pairs.push_back(varied(laws, reference, exposure, code));
		pairs.push_back(varied(laws, reference, tied ? exposure : exposure / 3, code));
	}

	return pairs;
}

} /* namespace */

sensor::Estimate fitRate(std::span<const FrameStart> starts, Duration period)
{
	std::vector<Sample> times;
	for (const FrameStart &start : starts)
		times.push_back({ static_cast<double>(start.sequence), (start.time - starts.front().time) / period });

	/* Timestamps do not err at random: a busy machine makes whole runs of them late. */
	const Line line(times);
	return { 1.0 / line.slope, 2 * line.worst / times.back().y / line.slope };
}

Result<double> measureRate(RawCapturer &capturer)
{
	constexpr size_t kFrames = 24;
	const Settings settings = capturer.settings(0s, capturer.laws().gainRange().min);

	std::vector<FrameStart> starts;
	PARCAM_TRY(capturer.watch(std::vector(kFrames, settings), [&](size_t, const LiveFrame &frame) {
		starts.push_back({ frame.info.sequence, frame.info.start });
	}));

	return fitRate(starts, capturer.laws().frameDuration(settings.frame)).value;
}

Result<double> measureUnsteadiness(RawCapturer &capturer, const Settings &reference)
{
	constexpr size_t kFrames = 8;

	std::vector<Sample> signals;
	const std::vector settings(kLongestLag + kFrames, reference);
	PARCAM_TRY(capturer.take(settings, [&](size_t index, const LiveFrame &frame) {
		/* A chip that lags may still show the exposure that it woke with. */
		if (index < kLongestLag)
			return;

		const double signal = frame.centre() - frame.black() / frame.mode.format.maxValue();
		signals.push_back({ 0.0, signal / toSeconds(frame.exposure()) });
	}));

	const Line line(signals);
	return line.deviation / line.mean.y;
}

Result<std::optional<int>> measureLag(RawCapturer &capturer, const Settings &reference, Control control,
				      const Gauge &gauge)
{
	/* A maximal-length sequence of 15, which is unlike itself at every shift, and its start again. */
	constexpr std::string_view kPattern = "00010011010111100010";
	constexpr size_t kLeastPairs = 8;
	constexpr double kFollows = 0.95;
	constexpr double kStep = 1.4;

	const sensor::Laws &laws = capturer.laws();
	const bool ofGain = control == Control::Gain;
	const Duration exposure =
		laws.exposure(ofGain && gainIsTied(laws, reference) ? laws.shutterRange().max : reference.shutter);
	const sensor::GainCode raised = laws.gainCode(kStep * laws.gain(reference.gain), sensor::Rounding::Up);

	std::vector<Settings> settings;
	for (char bit : kPattern) {
		settings.push_back(varied(laws, reference, bit == '1' && !ofGain ? exposure / kStep : exposure,
					  bit == '1' && ofGain ? raised : reference.gain));
	}

	/* What the metadata promises, and what the pixels show. */
	std::map<int64_t, Sample> frames;
	PARCAM_TRY(capturer.watch(settings, [&](size_t, const LiveFrame &frame) {
		frames[frame.info.sequence] = { toSeconds(frame.exposure()) * frame.gain(), gauge.level(frame) };
	}));

	/* The shortest first: with frames lost, a few pairs may fit a wrong lag by chance. */
	for (int lag = 0; lag <= kLongestLag; lag = lag > 0 ? -lag : 1 - lag) {
		std::vector<Sample> shifted;
		for (const auto &[sequence, frame] : frames) {
			if (const auto later = frames.find(sequence + lag); later != frames.end())
				shifted.push_back({ frame.x, later->second.y });
		}

		if (shifted.size() >= kLeastPairs && Line(shifted).correlation > kFollows)
			return lag;
	}

	return std::nullopt;
}

Result<Linearity> measureLinearity(RawCapturer &capturer, const Settings &reference)
{
	constexpr int kSteps = 16;
	constexpr double kReach = 1.6;
	const sensor::Laws &laws = capturer.laws();
	const Duration longest =
		std::min(kReach * laws.exposure(reference.shutter), laws.exposure(laws.shutterRange().max));

	std::vector<Settings> settings;
	for (int step = 1; step <= kSteps; step++)
		settings.push_back(capturer.settings(longest * step / kSteps, reference.gain));

	std::vector<Sample> levels;
	PARCAM_TRY(capturer.take(settings, [&](size_t, const LiveFrame &frame) {
		if (const double level = frame.centre(); level < Gauge().highest || levels.empty())
			levels.push_back({ toSeconds(frame.exposure()), level });
	}));

	return Linearity{ levels.front().x * 1s, levels.back().x * 1s, Line(levels).worst };
}

Result<GainCurve> measureGains(RawCapturer &capturer, const Settings &reference,
			       std::span<const sensor::GainCode> codes,
			       const Gauge &gauge)
{
	/* Few enough that a wrong law does not drive the last of them to clip. */
	constexpr size_t kCodesAtOnce = 16;
	const sensor::Laws &laws = capturer.laws();

	GainCurve curve;
	double unity = 0.0;

	for (size_t from = 0; from < codes.size(); from += kCodesAtOnce) {
		const double excess =
			curve.points.empty() ? 1.0 : curve.points.back().measured / curve.points.back().described;
		const size_t count = std::min(kCodesAtOnce, codes.size() - from);
		const std::vector<Settings> pairs = gainPairs(laws, reference, codes.subspan(from, count), excess);

		Sample bright{};
		PARCAM_TRY(capturer.take(pairs, [&](size_t index, const LiveFrame &frame) {
			Sample sample{ toSeconds(frame.exposure()), gauge.level(frame) };
			if (index % 2 == 0) {
				bright = sample;
				return;
			}

			/* Where the exposure cannot be shortened, black has to serve as the second point. */
			if (pairs[index] == pairs[index - 1])
				sample = { 0.0, frame.black() / frame.mode.format.maxValue() };
			if (bright.y > gauge.highest || bright.y <= sample.y || bright.x <= sample.x)
				return;

			const double response = (bright.y - sample.y) / (bright.x - sample.x);
			if (curve.points.empty())
				unity = response / frame.gain();
			curve.points.push_back({ frame.info.settings.gain, frame.gain(), response / unity });
		}));
	}

	std::vector<Sample> decibels;
	for (const GainPoint &point : curve.points)
		decibels.push_back({ gainToDecibels(point.described), gainToDecibels(point.measured) });

	if (decibels.size() > 1) {
		const Line line(decibels);
		curve.slope = line.slope;
		curve.worstDecibels = line.worst;
	}
	return curve;
}

} /* namespace parcam::live */
