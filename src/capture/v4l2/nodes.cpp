/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A route's open nodes, and the format that they agree on */

#include "nodes.h"

#include <algorithm>
#include <ranges>
#include <string.h>
#include <sys/ioctl.h>

#include <linux/media-bus-format.h>

#include <libcamera/internal/bayer_format.h>

#include "log.h"
#include "window.h"

namespace parcam::capture::v4l2 {

using libcamera::BayerFormat;
using libcamera::MediaEntity;
using libcamera::MediaLink;
using libcamera::MediaPad;

/* What the samples travel as. Nothing on the way looks at their colours, so any order will do. */
struct Nodes::Label {
	Cfa cfa;
	BayerFormat::Order order;
	/* At 8, 10 and 12 bits. */
	std::array<uint32_t, 3> codes;
	unsigned int bitDepth = 8;

	uint32_t code() const { return codes[(bitDepth - 8) / 2]; }
	libcamera::V4L2PixelFormat fourcc(bool packed) const
	{
		return BayerFormat(order, bitDepth, packed ? BayerFormat::Packing::CSI2 : BayerFormat::Packing::None)
			.toV4L2PixelFormat();
	}
};

namespace {

std::string describe(Size size, uint32_t code)
{
	return libcamera::V4L2SubdeviceFormat{ code, { size.width, size.height }, {} }.toString();
}

} /* namespace */

Nodes::Nodes(const Route &route)
	: route_(route), video_(route.video)
{
}

Status Nodes::open()
{
	for (const MediaLink *link : route_.links) {
		const MediaEntity *entity = link->source()->entity();
		if (entity->type() != MediaEntity::Type::V4L2Subdevice || entity->deviceNode().empty())
			continue;

		subdevices_.push_back(std::make_unique<Subdevice>(entity));
		if (const int result = subdevices_.back()->open(); result < 0)
			return openError(entity->deviceNode(), kSubdeviceNode, -result);
	}

	if (const int result = video_.open(); result < 0)
		return openError(route_.video, kVideoNode, -result);
	traits_ = DriverTraits::of(video_.driverName());

	for (size_t i = 1; i < route_.links.size(); i++)
		PARCAM_TRY(routeStream(route_.links[i - 1]->sink(), route_.links[i]->source()));
	return {};
}

/* Where the kernel lets routes be set, another program may have left one for embedded data, or for an ISP. */
Status Nodes::routeStream(const MediaPad *sink, const MediaPad *source)
{
	Subdevice *node = subdevice(sink);
	Subdevice::Routing routing;
	if (!node || !node->caps().hasStreams() || node->getRouting(&routing) < 0)
		return {};

	const Subdevice::Route wanted({ sink->index(), 0 }, { source->index(), 0 }, V4L2_SUBDEV_ROUTE_FL_ACTIVE);
	std::erase_if(routing, [](const auto &route) { return !(route.flags & V4L2_SUBDEV_ROUTE_FL_ACTIVE); });
	if (routing.size() == 1 && routing[0].sink == wanted.sink && routing[0].source == wanted.source)
		return {};

	routing = { wanted };
	if (const int result = node->setRouting(&routing); result < 0)
		return error(-result,
			     "cannot route pad {} of '{}' to its pad {}: {}; stop any other program that uses this "
			     "receiver, and check capture.video",
			     sink->index(), sink->entity()->name(), source->index(), strerror(-result));
	return {};
}

Subdevice *Nodes::subdevice(const MediaPad *pad)
{
	const auto found =
		std::ranges::find(subdevices_, pad->entity(), [](const auto &node) { return node->entity(); });
	return found == subdevices_.end() ? nullptr : found->get();
}

Result<Storage> Nodes::configure(const ReceiverFormat &format, unsigned int bitDepth)
{
	std::array<Label, 5> labels{ {
		{ Cfa::RGGB,
		  BayerFormat::RGGB,
		  { MEDIA_BUS_FMT_SRGGB8_1X8, MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SRGGB12_1X12 } },
		{ Cfa::GRBG,
		  BayerFormat::GRBG,
		  { MEDIA_BUS_FMT_SGRBG8_1X8, MEDIA_BUS_FMT_SGRBG10_1X10, MEDIA_BUS_FMT_SGRBG12_1X12 } },
		{ Cfa::GBRG,
		  BayerFormat::GBRG,
		  { MEDIA_BUS_FMT_SGBRG8_1X8, MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SGBRG12_1X12 } },
		{ Cfa::BGGR,
		  BayerFormat::BGGR,
		  { MEDIA_BUS_FMT_SBGGR8_1X8, MEDIA_BUS_FMT_SBGGR10_1X10, MEDIA_BUS_FMT_SBGGR12_1X12 } },
		{ Cfa::Mono,
		  BayerFormat::MONO,
		  { MEDIA_BUS_FMT_Y8_1X8, MEDIA_BUS_FMT_Y10_1X10, MEDIA_BUS_FMT_Y12_1X12 } },
	} };
	std::swap(labels.front(), *std::ranges::find(labels, format.cfa, &Label::cfa));

	announceRate(format.pixelRate);

	/* The failure to report is the first of those that got furthest. */
	enum Reached : uint8_t {
		Pads,
		VideoNode,
		Window
	};
	std::optional<std::pair<Reached, Error>> failure;

	for (Label &label : labels) {
		label.bitDepth = bitDepth;

		/* Unpacked samples are processed where they lie. */
		for (const bool packed : { false, true }) {
			if (!label.fourcc(packed).isValid())
				continue;

			Reached reached = Pads;
			Storage storage;
			const Result<Size> window = negotiateWindow(format.raster, traits_, [&](Size size) {
				reached = Pads;
				Result<Size> carried = carry(label.code(), size);
				if (!carried || *carried != size)
					return carried;

				reached = VideoNode;
				const Result<Storage> stored = store(label, packed, size);
				if (stored)
					storage = *stored;
				return stored ? Result<Size>(storage.size) : stored.error();
			});

			if (window) {
				LOG(ParcamCapture, Debug)
					<< "Capturing " << describe(*window, label.code()) << " as "
					<< label.fourcc(packed) << ", " << storage.stride << " bytes a line";
				return storage;
			}

			if (window.error().code == ERANGE)
				reached = Window;
			else if (window.error().code != EINVAL)
				return window.error();
			if (!failure || reached > failure->first)
				failure = { reached, window.error() };
		}
	}

	if (failure->first == Window)
		return error(EINVAL, "wrong size: {}: {}", route_.video, failure->second.message);
	return error(EINVAL,
		     "wrong format: {}; choose a mode that the receiver can capture with options.modes, or set "
		     "capture.bus_width to a depth that it has",
		     failure->second.message);
}

/* Returns the size that the first pad to change it makes of it. */
Result<Size> Nodes::carry(uint32_t code, Size size)
{
	for (const MediaLink *link : route_.links) {
		for (const MediaPad *pad : { link->source(), link->sink() }) {
			/* A receiver that makes the node read-only sets the format itself. */
			Subdevice *node = subdevice(pad);
			if (!node || node->caps().isReadOnly())
				continue;

			libcamera::V4L2SubdeviceFormat format{ code, { size.width, size.height }, {} };
			const int result = node->setFormat(pad->index(), &format);
			if (result < 0 && result != -EINVAL)
				return openError(node->deviceNode(), kSubdeviceNode, -result);

			if (result < 0 || format.code != code)
				return error(EINVAL, "pad {} of '{}' answers {} to {}", pad->index(),
					     pad->entity()->name(), result < 0 ? "no" : format.toString(),
					     describe(size, code));
			if (const Size answer{ format.size.width, format.size.height }; answer != size)
				return answer;
		}
	}

	return size;
}

/* Returns the storage at the size that the video node makes of it. */
Result<Storage> Nodes::store(const Label &label, bool packed, Size size)
{
	libcamera::V4L2DeviceFormat format;
	format.fourcc = label.fourcc(packed);
	format.size = { size.width, size.height };
	format.planesCount = 1;

	const int result = video_.setFormat(&format);
	if (result < 0 && result != -EINVAL)
		return openError(route_.video, kVideoNode, -result);

	const Size answer{ format.size.width, format.size.height };
	const Storage storage{ answer, label.bitDepth, packed, format.planes[0].bpl };
	if (result < 0 || format.fourcc != label.fourcc(packed) || format.planesCount != 1 ||
	    storage.stride < storage.bytesFor(answer.width))
		return error(EINVAL, "{} answers {} to {}", route_.video,
			     result < 0 ? "no" : fmt::format("{}-{}", format.size.toString(), format.fourcc.toString()),
			     describe(size, label.code()));
	return storage;
}

/* Bridges size their clocks and FIFOs by it. A source that has it fixed knows better. */
void Nodes::announceRate(Frequency pixelRate)
{
	Subdevice *source = route_.links.empty() ? nullptr : subdevice(route_.links.front()->source());
	const v4l2_query_ext_ctrl *info = source ? source->controlInfo(V4L2_CID_PIXEL_RATE) : nullptr;
	if (!info || (info->flags & V4L2_CTRL_FLAG_READ_ONLY))
		return;

	libcamera::ControlList controls(source->controls());
	controls.set(V4L2_CID_PIXEL_RATE, static_cast<int64_t>(std::llround(pixelRate.hertz)));
	source->setControls(&controls);
}

int Nodes::subscribeToFrameSync()
{
	v4l2_event_subscription subscription = {};
	subscription.type = V4L2_EVENT_FRAME_SYNC;

	/* The nearer to memory, the surer that its frame numbers are those of the buffers. */
	if (video_.ioctl(VIDIOC_SUBSCRIBE_EVENT, &subscription) == 0)
		return video_.fd();

	for (const auto &node : subdevices_ | std::views::reverse) {
		if (node->ioctl(VIDIOC_SUBSCRIBE_EVENT, &subscription) == 0)
			return node->fd();
	}

	return -1;
}

} /* namespace parcam::capture::v4l2 */
