/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Conversions to and from the structures of the IPA interface */

#pragma once

#include <libcamera/ipa/parcam_ipa_interface.h>

#include "parcam/sequencing/plan.h"

namespace parcam::wire {

using namespace libcamera::ipa::parcam;

/* The version of parcam.mojom and of the structures in shared memory. */
inline constexpr uint32_t kVersion = 8;

inline IPACodes pack(const sensor::Settings &settings)
{
	return { settings.shutter.value, settings.gain.value, settings.frame.value, settings.offset.value,
		 settings.window.x, settings.window.y };
}

inline sensor::Settings unpack(const IPACodes &codes)
{
	return {
		{ codes.shutter }, { codes.gain }, { codes.frame }, { codes.offset }, { codes.windowX, codes.windowY }
	};
}

inline std::vector<IPACodes> pack(const std::optional<sensor::Settings> &settings)
{
	return settings ? std::vector{ pack(*settings) } : std::vector<IPACodes>();
}

inline std::optional<sensor::Settings> unpack(const std::vector<IPACodes> &codes)
{
	return codes.empty() ? std::nullopt : std::optional(unpack(codes.front()));
}

inline IPATarget pack(const sequencing::Target &target)
{
	IPATarget packed(target.request, pack(target.settings), pack(target.lowest), pack(target.highest), {},
			 pack(target.second));
	if (target.exposure)
		packed.exposure = { target.exposure->min, target.exposure->max };
	return packed;
}

inline sequencing::Target unpack(const IPATarget &packed)
{
	sequencing::Target target{ packed.request, unpack(packed.settings), unpack(packed.lowest),
				   unpack(packed.highest) };
	if (packed.exposure.size() == 2)
		target.exposure = { packed.exposure[0], packed.exposure[1] };
	target.second = unpack(packed.second);
	return target;
}

inline IPAPlan pack(const sequencing::Plan &plan)
{
	IPAPlan packed({}, pack(plan.idle), {}, std::llround(plan.meteringInterval.count()), plan.refusals,
		       pack(plan.idleSecond), plan.night.filterOut, plan.night.lampOn);
	if (plan.delays)
		packed.delays = { plan.delays->gain, plan.delays->shutter };
	for (const sequencing::Target &target : plan.targets)
		packed.targets.push_back(pack(target));
	return packed;
}

inline sequencing::Plan unpack(const IPAPlan &packed)
{
	sequencing::Plan plan{ {}, unpack(packed.idle) };
	plan.meteringInterval = std::chrono::nanoseconds(packed.meteringInterval);
	plan.refusals = packed.refusals;
	plan.idleSecond = unpack(packed.idleSecond);
	plan.night = { packed.filterOut, packed.lampOn };
	if (packed.delays.size() == 2 && std::ranges::max(packed.delays) <= sensor::Delays::kMost)
		plan.delays = { packed.delays[0], packed.delays[1] };
	for (const IPATarget &target : packed.targets)
		plan.targets.push_back(unpack(target));
	return plan;
}

inline int64_t nanoseconds(TimePoint time)
{
	return std::llround(time.time_since_epoch().count());
}

inline IPAFrameInfo pack(const sequencing::FrameInfo &info)
{
	IPAFrameInfo packed(info.sequence, nanoseconds(info.start), pack(info.settings),
			    info.opticalBlack.has_value(), info.opticalBlack.value_or(0.0), {}, info.blackColumns,
			    info.channel, {});
	if (info.edge)
		packed.edge = { nanoseconds(*info.edge) };
	if (info.byDelay) {
		for (const sensor::Settings &candidate : info.byDelay->candidates)
			packed.byDelay.push_back(pack(candidate));
	}
	return packed;
}

inline sequencing::FrameInfo unpack(const IPAFrameInfo &packed)
{
	sequencing::FrameInfo info{ packed.sequence,
				    TimePoint(std::chrono::nanoseconds(packed.start)),
				    unpack(packed.settings),
				    {} };
	info.blackColumns = packed.blackColumns;
	info.channel = packed.channel ? 1 : 0;
	if (!packed.edge.empty())
		info.edge = TimePoint(std::chrono::nanoseconds(packed.edge.front()));
	if (packed.hasOpticalBlack)
		info.opticalBlack = packed.opticalBlack;
	if (packed.byDelay.size() == sensor::Delays::kMost + 1)
		std::ranges::transform(packed.byDelay, info.byDelay.emplace().candidates.begin(),
				       [](const IPACodes &codes) { return unpack(codes); });
	return info;
}

inline std::vector<IPANight> pack(const std::optional<NightOptions> &night)
{
	if (!night)
		return {};
	return { { static_cast<uint8_t>(night->mode), night->hasFilter, night->hasLamp, night->nightLux, night->dayLux,
		   night->delay.count(), night->travel.count() } };
}

inline std::optional<NightOptions> unpack(const std::vector<IPANight> &packed)
{
	if (packed.empty())
		return std::nullopt;

	const auto &[mode, hasFilter, hasLamp, nightLux, dayLux, delay, travel] = packed.front();
	return NightOptions{
		NightMode{ mode }, hasFilter, hasLamp, nightLux, dayLux, Duration(delay), Duration(travel)
	};
}

inline libcamera::Rectangle pack(const Rect &rect)
{
	return { static_cast<int>(rect.x), static_cast<int>(rect.y), rect.width, rect.height };
}

inline Rect unpack(const libcamera::Rectangle &rect)
{
	return { static_cast<unsigned int>(rect.x), static_cast<unsigned int>(rect.y), rect.width, rect.height };
}

} /* namespace parcam::wire */
