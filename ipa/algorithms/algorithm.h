/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The hooks behind which every algorithm works */

#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include <libcamera/control_ids.h>

#include <libipa/algorithm.h>

#include "parcam/base/yaml.h"
#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

#include "ipa/context.h"

namespace parcam::ipa {

namespace controls = libcamera::controls;
using libcamera::ControlInfo;
using libcamera::ControlList;

struct Module {
	using Context = ipa::Context;
	using FrameContext = ipa::FrameContext;
	using Config = Configuration;
	using Params = isp::Params;
	using Stats = isp::Statistics;
};

/*
 * libipa's hooks, in this order for each request:
 *
 *   queueRequest  folds the request's controls into context.active.controls,
 *                 of which the frame context then gets a copy
 *   process       learns from the statistics of the captured frame, decides what
 *                 that same frame gets, and reports its metadata
 *   prepare       fills in the ISP's parameters for it
 *
 * An algorithm has both of the last two before the next in the list has either.
 * They run for frames that no request takes too, which frame.use tells, and so
 * may run more than once with the same request.
 *
 * configure() sets the controls' defaults and offers them. It keeps what the
 * algorithm has learnt of the scene, so that a still looks like its preview.
 *
 * libipa's init() is not used: its YAML nodes cannot name the line of a wrong
 * value, or find a misspelt key.
 */
class Algorithm : public libcamera::ipa::Algorithm<Module>
{
public:
	/* Reads the algorithm's own section of the tuning file. */
	virtual void readTuning([[maybe_unused]] const yaml::Node &tuning) {}
	/* After a configure() that has kept the controls: restates them for the new mode. */
	virtual void refit([[maybe_unused]] Context &context) {}
	/* A stream begins. Its initial controls are in force, and no request is queued. */
	virtual void start([[maybe_unused]] Context &context) {}
	/* Sets or amends the sensor's settings for a request that has no frame yet, by all that is known so far. */
	virtual void plan([[maybe_unused]] const Context &context, [[maybe_unused]] const Controls &wanted,
			  [[maybe_unused]] Target &target) const {}
	/* Just before process(): may add to the statistics what it knows from other frames. */
	virtual void amend([[maybe_unused]] const Context &context, [[maybe_unused]] const FrameContext &frame,
			   [[maybe_unused]] isp::Statistics &statistics) {}
	/*
	 * Stands for process() and prepare() on the short one of two exposures. The frame context, the parameters and
	 * the metadata begin as the last long frame's, with this frame's label. Most algorithms leave them so.
	 */
	virtual void processShort([[maybe_unused]] Context &context, [[maybe_unused]] FrameContext &frame,
				  [[maybe_unused]] const isp::Statistics &statistics,
				  [[maybe_unused]] isp::Params &params, [[maybe_unused]] ControlList &metadata)
	{
	}
};

/*
 * Ends an algorithm's file, with the name that it has in meson.build's list. libipa's
 * REGISTER_IPA_ALGORITHM would not do: nothing refers to it, so a static library drops it.
 */
#define PARCAM_ALGORITHM(name, Class)             \
	namespace factory {                       \
	std::unique_ptr<Algorithm> name();        \
	std::unique_ptr<Algorithm> name()         \
	{                                         \
		return std::make_unique<Class>(); \
	}                                         \
	}

/* The share of the way that a first-order filter covers in the time elapsed. */
inline double glide(Duration elapsed, Duration timeConstant)
{
	return timeConstant > 0s ? 1.0 - std::exp(-elapsed / timeConstant) : 1.0;
}

/* From 0 to 1, as the value goes from one bound to the other. */
inline double ramp(double value, double from, double to)
{
	return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

/* Until AE is within half a stop of its aim, the picture's levels and what clips say little about the scene. */
inline bool isNearAim(const FrameContext &frame)
{
	return std::abs(std::log2(toSeconds(frame.exposure) * frame.sensorGain * frame.digitalGain / frame.aim)) < 0.5;
}

/* Takes a control's value if the request has one, held to the advertised range. */
inline void takeControl(const Context &context, const ControlList &list,
			const libcamera::Control<float> &control, float &value)
{
	const std::optional<float> wanted = list.get(control);
	const auto info = context.controls.find(&control);
	if (wanted && info != context.controls.end() && !std::isnan(*wanted))
		value = std::clamp(*wanted, info->second.min().get<float>(), info->second.max().get<float>());
}

/* The same for a mode. One that is not on offer is ignored. */
inline void takeControl(const Context &context, const ControlList &list,
			const libcamera::Control<int32_t> &control, int32_t &value)
{
	const std::optional<int32_t> wanted = list.get(control);
	const auto info = context.controls.find(&control);
	if (wanted && info != context.controls.end() &&
	    std::ranges::count(info->second.values(), libcamera::ControlValue(*wanted)))
		value = *wanted;
}

/* Offers the keys of a map from mode to its tuning. Mode 0 is the default. */
template<typename Modes>
ControlInfo offerModes(const Modes &modes)
{
	std::vector<libcamera::ControlValue> values;
	for (const auto &[mode, tuning] : modes)
		values.emplace_back(mode);
	return ControlInfo(values, values.front());
}

} /* namespace parcam::ipa */
