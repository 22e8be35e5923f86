/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A CSI-2 receiver with a bridge before it */

#include "parcam/capture/bridge/receiver.h"

namespace parcam::bridge {

Result<std::string> BridgedReceiver::probe()
{
	if (!bridging_)
		PARCAM_TRY(chip_.reset());
	return chip_.toString();
}

Status BridgedReceiver::start(const capture::ReceiverFormat &format)
{
	if (bridging_)
		return error(EBUSY, "the bridge has already started");

	/* The receiver starts first: it locks only to lanes that it has seen at rest, and it decides the width. */
	PARCAM_TRY(chip_.reset());
	PARCAM_TRY(inner_.start(format));

	Status status = startBridge(format);
	if (!status)
		stop();
	return status;
}

Status BridgedReceiver::startBridge(const capture::ReceiverFormat &format)
{
	const Result<LinePlan> line = planLine(chip_.link(), format, inner_.storage());
	PARCAM_TRY(line);

	bridging_ = true;
	return chip_.start(*line);
}

void BridgedReceiver::stop()
{
	stopBridge();
	inner_.stop();
}

void BridgedReceiver::stopBridge()
{
	/* A bridge that cannot be reached now is reset, or reported, by the next start. */
	if (std::exchange(bridging_, false))
		static_cast<void>(chip_.stop());
}

} /* namespace parcam::bridge */
