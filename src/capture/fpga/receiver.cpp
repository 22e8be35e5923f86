/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A receiver with the logic before it */

#include "parcam/capture/fpga/receiver.h"

#include "diagnosis.h"

namespace parcam::fpga {

Result<std::string> Receiver::diagnose()
{
	if (!started_)
		return error(EINVAL, "no stream has started");

	const Result<Readings> readings = device_.read();
	PARCAM_TRY(readings);
	return fpga::diagnose(plan_, *readings);
}

Status Receiver::start(const capture::ReceiverFormat &format)
{
	if (started_)
		return error(EBUSY, "the logic has already started");

	const Result<WindowPlan> plan = makePlan(device_.options(), format);
	PARCAM_TRY(plan);
	plan_ = *plan;

	/* A killed program may have left the FPGA sending. The receiver decides the final size. */
	PARCAM_TRY(device_.identify());
	PARCAM_TRY(device_.disable());
	PARCAM_TRY(inner_.start(plan_.output));

	started_ = true;
	Status status = startLogic();
	if (!status)
		stop();
	return status;
}

Status Receiver::startLogic()
{
	const Size window = inner_.storage().size;
	PARCAM_TRY(checkWindow(plan_, window));
	PARCAM_TRY(device_.configure(plan_, window));
	return device_.enable();
}

void Receiver::stop()
{
	stopLogic();
	inner_.stop();
}

void Receiver::stopLogic()
{
	/* Logic that cannot be reached now is stopped, or reported, by the next start. */
	if (std::exchange(started_, false))
		static_cast<void>(device_.disable());
}

/* The FPGA ends a cut frame only when the next starts. Drop it now, or it would arrive as frame 0. */
Status Receiver::rewind()
{
	if (!started_)
		return {};

	PARCAM_TRY(device_.disable());
	PARCAM_TRY(inner_.rewind());
	return device_.enable();
}

capture::Storage Receiver::marked(capture::Storage storage) const
{
	storage.payloadOnly = plan_.marking == Marking::Codes;
	return storage;
}

Result<capture::Event> Receiver::wait(TimePoint deadline)
{
	Result<capture::Event> event = inner_.wait(deadline);
	if (auto *end = event ? std::get_if<capture::FrameEnd>(&*event) : nullptr; end && end->buffer)
		end->buffer->storage = marked(end->buffer->storage);
	return event;
}

capture::RasterBuffer Receiver::fetch(const capture::RasterBuffer &buffer)
{
	capture::RasterBuffer fetched = inner_.fetch(buffer);
	fetched.storage = marked(fetched.storage);
	return fetched;
}

} /* namespace parcam::fpga */
