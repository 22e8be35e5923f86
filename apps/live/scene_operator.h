/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets the scene for a shot, by asking a person or by telling the simulator */

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "parcam/board/board.h"

namespace parcam::live {

struct Subject {
	enum class Kind : uint8_t {
		Dark,
		Flat,
		Chart,
	};

	Kind kind = Kind::Dark;
	unsigned int kelvin = 0;
	/* Further instructions for a person. */
	std::string advice{};
};

/* Why a scene will not do. It can be cured in front of the lens, unlike an Error. */
using Rejection = std::optional<std::string>;

class SceneOperator
{
public:
	enum class Choice : uint8_t {
		SimulatorIfAny,
		Person,
	};

	static std::unique_ptr<SceneOperator> create(const board::Camera &camera, Choice choice);

	virtual ~SceneOperator() = default;

	/* Sets the scene and runs the work, again until the work accepts it. Returns false if it was skipped. */
	Result<bool> perform(const Subject &subject, const std::function<Result<Rejection>()> &work);

	/* Returns whether the light is now that many times as strong. */
	virtual bool scaleLight([[maybe_unused]] double factor) { return false; }
	/* On the chart, if it is known. */
	virtual std::optional<double> lux() const = 0;

protected:
	/* False skips the scene. */
	virtual Result<bool> set(const Subject &subject, const Rejection &last) = 0;
};

/* A line on standard output, at once. */
void say(std::string_view line);

} /* namespace parcam::live */
