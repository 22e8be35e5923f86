/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated camera's exposure loop, with any algorithm in it */

#include "ae_loop.h"

#include <numeric>

#include "parcam/image/image.h"

namespace parcam::bench {

namespace {

constexpr uint32_t kQueueDepth = 4;
constexpr size_t kSampledRowPairs = 80;

class Ours final : public Exposer
{
public:
	explicit Ours(const board::Camera &camera)
		: controller_(*require(ipa::Controller::create(camera.tuningFile, camera.sensor->properties().name)))
	{
		controller_->configure(ipa::Configuration::of(*camera.sensor, camera.sensor->modes().front()));
		controller_->start(libcamera::ControlList(libcamera::controls::controls));
	}

	void queueRequest(uint32_t request, const libcamera::ControlList &controls) override
	{
		controller_->queueRequest(request, controls);
	}

	sequencing::Plan plan() const override { return controller_->plan(); }

	void prepare(uint32_t request, const sequencing::FrameInfo &info, isp::Params &params) override
	{
		controller_->prepare(request, info, params);
	}

	void process(uint32_t request, const isp::Statistics &statistics, libcamera::ControlList &metadata) override
	{
		controller_->process(request, statistics, metadata);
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
	isp_ = *require(isp::Isp::create({ format, {}, { { isp::Layout::Grey, format.size } } }));
	picture_.resize(format.size.area());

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
	return *require(tryNext(withPicture, script));
}

Result<Measurement> Loop::tryNext(bool withPicture, const Script &script)
{
	for (; queued_ < completed_ + kQueueDepth; queued_++) {
		libcamera::ControlList controls(libcamera::controls::controls);
		if (script)
			script(controls);
		exposer_->queueRequest(queued_, controls);
	}

	sequencer_->mailbox().setPlan(exposer_->plan());
	const Result<std::optional<sequencing::Capture>> captured = sequencer_->next();
	PARCAM_TRY(captured);
	const sequencing::Capture capture = captured->value();
	completed_++;

	Measurement measurement{ simulator().truth(capture.info.sequence).value(),
				 { libcamera::controls::controls },
				 0.0,
				 {} };
	measureRaw(capture.rows, measurement);

	const isp::OutputBuffer output{ { { withPicture ? picture_.data() : nullptr, mode().format.size.width } } };
	exposer_->prepare(capture.request, capture.info, params_);
	isp_->process(capture.rows, params_, { &output, 1 }, statistics_);
	exposer_->process(capture.request, statistics_, measurement.metadata);
	sequencer_->mailbox().release(capture.buffer);

	if (withPicture) {
		std::array<size_t, 256> counts{};
		const size_t step = picture_.size() / 100000 | 1;
		for (size_t i = 0; i < picture_.size(); i += step)
			counts[picture_[i]] += step;
		for (unsigned int value = 0; value < counts.size(); value++)
			measurement.picture += image::toLinear(value / 255.0) * static_cast<double>(counts[value]) /
					       static_cast<double>(picture_.size());
	}

	return measurement;
}

} /* namespace parcam::bench */
