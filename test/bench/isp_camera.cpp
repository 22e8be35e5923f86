/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated camera with its own tuning file, frame by frame */

#include "isp_camera.h"

#include "parcam/board/simulation.h"

#include "ipa/tuning.h"

namespace parcam::bench {

Result<std::unique_ptr<SimulatedCamera>> SimulatedCamera::start(std::string_view sensor, const std::string &scene,
								std::string_view keys, std::string_view tuning,
								const libcamera::ControlList &controls)
{
	const auto document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, simulate: {{ pace: free, {} }} }}] }}",
			    sensor, keys),
		"the benchmark's board");
	PARCAM_TRY(document);
	Result<board::Board> board = board::assemble(*document);
	PARCAM_TRY(board);

	auto self = std::make_unique<SimulatedCamera>();
	self->board_ = *std::move(board);
	const board::Camera &camera = self->board_.front();
	const sensor::Mode &mode = camera.sensor->modes().front();
	PARCAM_TRY(board::simulatorOf(camera)->setScene(scene));

	auto isp = isp::Isp::create({ mode.format, {}, { { .size = mode.format.size, .use = isp::Use::Video } } });
	PARCAM_TRY(isp);
	self->isp_ = *std::move(isp);

	const Result<yaml::Document> tuned = ipa::parseTuning(tuning, "the benchmark's tuning", sensor);
	PARCAM_TRY(tuned);
	auto controller = ipa::Controller::create(*tuned);
	PARCAM_TRY(controller);
	self->controller_ = *std::move(controller);
	ipa::Configuration configuration = ipa::Configuration::of(*camera.sensor, mode);
	configuration.simulated = camera.simulated;
	self->controller_->configure(configuration);
	self->controller_->start(controls);

	PARCAM_TRY(self->sequencer_.emplace(camera, mode).start());
	return self;
}

Result<bool> SimulatedCamera::take(const sequencing::Plan &plan)
{
	if (capture_)
		sequencer_->mailbox().release(capture_->buffer);

	sequencer_->mailbox().setPlan(plan);
	Result<std::optional<sequencing::Capture>> captured = sequencer_->next();
	PARCAM_TRY(captured);
	capture_ = captured->value();

	metadata_ = { libcamera::controls::controls };
	isp_->meter(rows(), params_, statistics_);
	const bool taken = controller_->process(capture_->request, capture_->info, statistics_, params_, metadata_);
	if (!taken)
		isp_->render(rows(), params_, {});
	return taken;
}

Result<image::Image> SimulatedCamera::film()
{
	PARCAM_TRY(next());

	image::Image picture{ format().size, std::vector<uint8_t>(3 * format().size.area()) };
	const isp::OutputBuffer output{ { { picture.rgb.data(), size_t{ 3 } * picture.size.width } } };
	isp_->render(rows(), params_, { &output, 1 });
	return picture;
}

double SimulatedCamera::trueBlackLevel() const
{
	const sim::Simulator &model = *board::simulatorOf(board_.front());
	return model.truth(capture_->info.sequence).value().blackLevel / format().maxValue();
}

Status SimulatedCamera::next(const SimulatedCamera *leader)
{
	constexpr unsigned int kQueueDepth = 4;

	if (leader) {
		for (const sequencing::Plan &plan : leader->plans_)
			PARCAM_TRY(take(plan));
		return {};
	}

	while (queued_ < taken_ + kQueueDepth)
		controller_->queueRequest(queued_++, libcamera::ControlList(libcamera::controls::controls));
	taken_++;

	plans_.clear();
	while (true) {
		const Result<bool> taken = take(plans_.emplace_back(controller_->plan()));
		PARCAM_TRY(taken);
		if (*taken)
			return {};
	}
}

} /* namespace parcam::bench */
