/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What all descriptions hold, and the board file's keys that they share */

#pragma once

#include <initializer_list>

#include "parcam/sensor/description.h"

#include "monotonic_laws.h"

namespace parcam::sensor {

class BasicDescription : public Description
{
public:
	const Properties &properties() const final { return properties_; }
	ControlBus bus() const final { return bus_; }
	std::span<const Mode> modes() const final { return modes_; }
	std::span<const Field> fields() const final { return fields_; }
	Result<Mode> mode(const ModeRequest &request) const final;

protected:
	explicit BasicDescription(const yaml::Node &camera);

	/* Gives a listed mode the flips that the chip can make, or a window that is known to fit. */
	virtual Mode adapt(const Mode &listed, const ModeRequest &request) const = 0;

	/* The first is the default. */
	void readBus(const yaml::Node &camera, std::initializer_list<ControlBus> buses);
	/* Applies the options that go by a mode's name, once all modes are listed. */
	void finishModes(const yaml::Node &options);
	/* The real rate, which is clock_scale times the one that the board is asked for. */
	Frequency readClock(const yaml::Node &options, double minMhz, double maxMhz, double fallbackMhz) const;
	Delays readDelays(const yaml::Node &options);

	template<typename FamilyLaws, typename... Args>
	std::shared_ptr<const Laws> makeLaws(const Args &...args) const
	{
		const auto laws = std::make_shared<FamilyLaws>(args...);
		laws->scaleGain(properties_.gainScale);
		return laws;
	}

	/* Whether parcam's logic stands between the chip and the receiver. */
	bool behindLogic_ = false;
	Properties properties_;
	ControlBus bus_ = ControlBus::I2c;
	std::vector<Mode> modes_;
	std::vector<Field> fields_;

private:
	/* Keeps the modes that options.modes names, for boards whose straps allow no others. */
	void restrictModes(const yaml::Node &options);
	Status checkWindow(const Rect &window) const;
};

/* All of the raster's gate, less what receivers need to round a window up. */
Size widestWindow(const Raster &raster);
/* Sets the least capture window that holds that much with a margin, as far as the raster's gate leaves room. */
void fitWindow(Raster &raster, Size needed);

bus::I2cAddress readI2cAddress(const yaml::Node &options, bus::I2cAddress fallback);
/* The time to allow for one frame's bus traffic, with the scheduler's jitter. */
Duration readWriteTime(const yaml::Node &options, Duration fallback);

} /* namespace parcam::sensor */
