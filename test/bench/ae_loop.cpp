/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated camera's exposure loop, with any algorithm in it */

#include "ae_loop.h"

#include <numeric>

#include "parcam/image/image.h"

namespace parcam::bench {

namespace {

constexpr size_t kSampledRowPairs = 80;

class Ours final : public Exposer
{
public:
	explicit Ours(const board::Camera &camera)
		: controller_(*require(ipa::Controller::create(camera.tuningFile, camera.sensor->properties().name)))
	{
		auto configuration = ipa::Configuration::of(*camera.sensor, camera.sensor->modes().front());
		configuration.simulated = camera.simulated;
		controller_->configure(configuration);
		controller_->start(libcamera::ControlList(libcamera::controls::controls));
	}

	void queueRequest(uint32_t request, const libcamera::ControlList &controls) override
	{
		controller_->queueRequest(request, controls);
	}

	sequencing::Plan plan() const override { return controller_->plan(); }

	bool process(const sequencing::Capture &capture, isp::Statistics &statistics, isp::Params &params,
		     libcamera::ControlList &metadata) override
	{
		return controller_->process(capture.request, capture.info, statistics, params, metadata);
	}

	std::optional<sensor::Delays> announcedDelays() const override { return controller_->announcedDelays(); }

private:
	std::unique_ptr<ipa::Controller> controller_;
};

} /* namespace */

Loop::Loop(Contender contender, std::string_view sensor, const std::string &simulate, const std::string &options)
{
	const std::string text = fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, options: {{ {} }}, "
					     "simulate: {{ pace: free, {} }} }}] }}",
					     sensor, options, simulate);
	board_ = *require(board::assemble(*require(yaml::Document::parse(text, "the benchmark's board"))));

	exposer_ = std::make_unique<Ours>(board_.front());
	if (contender == Contender::Libipa)
		exposer_ = makePeer(mode(), exposer_->plan().idle);

	const RawFormat &format = mode().format;
	isp_ = *require(isp::Isp::create({ format, {}, { { isp::Layout::Rgb, format.size } } }));
	picture_.resize(format.size.area() * 3);

	sequencer_ = std::make_unique<sequencing::Sequencer>(board_.front(), mode());
	(void)require(sequencer_->start());
}

void Loop::measureRaw(RawRows rows, Measurement &measurement) const
{
	const RawFormat &format = mode().format;
	const size_t step = std::max<size_t>(rows.size() / kSampledRowPairs & ~1U, 2);

	for (size_t y = 0; y + 1 < rows.size(); y += step) {
		uint64_t sum = 0;
		for (const uint8_t *row : rows.subspan(y, 2)) {
			const auto *wide = reinterpret_cast<const uint16_t *>(row);
			sum = format.bitDepth > 8 ? std::accumulate(wide, wide + format.size.width, sum)
						  : std::accumulate(row, row + format.size.width, sum);
		}

		const double mean = static_cast<double>(sum) / (2 * format.size.width);
		measurement.rows.emplace_back(mode().lineDuration * y,
					      (mean - measurement.truth.blackLevel) / format.maxValue());
		measurement.raw += measurement.rows.back().second;
	}

	measurement.raw /= static_cast<double>(measurement.rows.size());
}

Measurement Loop::next(bool withPicture, const Script &script)
{
	Measurement measurement = *require(deliver(script));
	measurement.truth = simulator().truth(measurement.sequence).value();
	measureRaw(capture_->rows, measurement);
	if (withPicture)
		measurePicture(measurement);
	return measurement;
}

Result<Measurement> Loop::deliver(const Script &script)
{
	for (; queued_ < completed_ + depth_; queued_++) {
		libcamera::ControlList controls(libcamera::controls::controls);
		if (script)
			script(controls);
		exposer_->queueRequest(queued_, controls);
	}

	Measurement measurement;
	for (bool taken = false; !taken;) {
		sequencing::Plan plan = exposer_->plan();
		for (sequencing::Target &target : plan.targets)
			target.interval = interval_;

		measurement.metadata = { libcamera::controls::controls };
		const Result<bool> outcome = step(plan, measurement.metadata);
		PARCAM_TRY(outcome);
		taken = *outcome;
		measurement.held += capture_->request && !taken;
	}
	completed_++;

	measurement.sequence = capture_->info.sequence;
	return measurement;
}

Result<bool> Loop::step(const sequencing::Plan &plan, libcamera::ControlList &metadata)
{
	if (capture_)
		sequencer_->mailbox().release(std::exchange(capture_, std::nullopt)->buffer);

	sequencer_->mailbox().setPlan(plan);
	const Result<std::optional<sequencing::Capture>> captured = sequencer_->next();
	PARCAM_TRY(captured);
	capture_ = captured->value();

	isp_->meter(capture_->rows, params_, statistics_);
	return exposer_->process(*capture_, statistics_, params_, metadata);
}

void Loop::setPace(uint32_t depth, Duration interval)
{
	depth_ = depth;
	interval_ = interval;
}

void Loop::idle(Duration time)
{
	for (const TimePoint end = capture_->info.start + time; capture_->info.start < end;) {
		/* Simulated time stands still unless a target waits. This one's turn never comes. */
		sequencing::Plan plan = exposer_->plan();
		plan.targets = { { queued_, plan.idle, {}, kAnyCodes, {}, sequencing::Pacer::kLongestInterval } };
		if (plan.meteringInterval == 0s)
			plan.meteringInterval = time;

		libcamera::ControlList metadata(libcamera::controls::controls);
		(void)require(step(plan, metadata));
	}
}

void Loop::measurePicture(Measurement &measurement)
{
	constexpr size_t kSampledPixels = 30000;
	constexpr std::array kLuminance{ 0.2126, 0.7152, 0.0722 };

	const Size size = mode().format.size;
	const isp::OutputBuffer output{ { { picture_.data(), size_t{ size.width } * 3 } } };
	isp_->render(capture_->rows, params_, { &output, 1 });

	for (size_t colour = 0; colour < kLuminance.size(); colour++) {
		std::array<double, 256> counts{};
		for (size_t i = 0; i < size.area(); i += size.area() / kSampledPixels | 1)
			counts[picture_[3 * i + colour]]++;

		const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
		for (unsigned int value = 0; value < counts.size(); value++)
			measurement.colours[colour] += image::toLinear(value / 255.0) * counts[value] / total;
		measurement.picture += kLuminance[colour] * measurement.colours[colour];
	}
}

} /* namespace parcam::bench */
