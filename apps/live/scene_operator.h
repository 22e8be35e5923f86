/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whoever sets the scene: a person, or the simulator */

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "parcam/board/hardware.h"

namespace parcam::live {

struct Subject {
	enum class Kind : uint8_t {
		Dark,
		Flat,
		Chart,
	};

	Kind kind = Kind::Dark;
	unsigned int kelvin = 0;
	/* What a person should know besides. */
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

	static std::unique_ptr<SceneOperator> create(board::Hardware &hardware, Choice choice);

	virtual ~SceneOperator() = default;

	/* Has the scene set and the work done, until that is not rejected. False if it was skipped. */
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
