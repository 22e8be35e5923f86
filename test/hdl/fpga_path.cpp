/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip model behind the simulated logic, for a guest */

#include "kernel/path.h"
#include "rig.h"

namespace parcam {

namespace {

class LogicPath final : public Path
{
public:
	LogicPath(sim::Simulator &simulator, const sensor::Description &sensor, Duration lateness)
		: simulator_(simulator), rig_(simulator, sensor, sensor.modes().front(), { .lateness = lateness })
	{
	}

	const bus::Wiring &wiring() override { return rig_.wiring(); }
	capture::Receiver &receiver() override { return rig_; }

	std::vector<std::string> violations() override
	{
		std::vector<std::string> all = rig_.takeViolations();
		all.insert(all.end(), simulator_.violations().begin(), simulator_.violations().end());
		return all;
	}

private:
	sim::Simulator &simulator_;
	hdl::LogicRig rig_;
};

} /* namespace */

/* The key 'logic' has a camera's sensor and options, whose first mode gives the rates on the pins. */
std::unique_ptr<Path> makePath(sim::Simulator &simulator, const yaml::Node &chip, Duration lateness)
{
	return std::make_unique<LogicPath>(simulator, *sensor::describe(chip["logic"]), lateness);
}

} /* namespace parcam */
