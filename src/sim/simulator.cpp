/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated board: one chip model, its optics, buses and receiver */

#include "parcam/sim/simulator.h"

#include <algorithm>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "receiver.h"
#include "receiver_driver.h"
#include "wires.h"

namespace parcam::sim {

namespace {

constexpr std::pair<std::string_view, ChipFactory *> kModels[] = {
	{ "imx322", makeImx322 },
	{ "adcs1121", makeAdcs1121 },
	{ "adcs2121", makeAdcs2121 },
	{ "lz0p3816", makeLz0p3816 },
	{ "lz0p3821", makeLz0p3821 },
	{ "vvl1070", makeVvl1070 },
};

class Assembly final : public Simulator, private Host
{
public:
	Assembly(std::string_view sensor, ChipFactory *factory, const yaml::Node &simulate)
		: options_(readOptions(simulate)), trace_(sensor, options_.trace),
		  faults_(options_.faults, options_.flaws.seed, timeline_, trace_),
		  assumptions_(simulate, options_.flaws.seed), chip_(factory(*this, options_.flaws, assumptions_)),
		  array_(readOptics(assumptions_, chip_->array(), options_.flaws), options_.flaws),
		  bridge_(BridgeModel::create(*this, simulate["bridge"],
					      options_.receiver->input == ReceiverRules::Input::Csi2,
					      chip_->ports().highPulses)),
		  receiver_(timeline_, array_, night_, strobe_, bridge_.get(), trace_, faults_, options_),
		  driver_(receiver_, options_),
		  wires_(timeline_, *chip_, night_, bridge_.get(), trace_, faults_, options_)
	{
		timeline_.add(receiver_);
		timeline_.add(*chip_);
		timeline_.add(faults_);
		timeline_.add(trigger_);
		wires_.addPin("strobe", strobe_);

		if (options_.clockError != 0.0)
			assumptions_.option("clock_scale", fmt::format("{:g}", 1.0 + options_.clockError));

		faults_.changed = [this](Fault kind) { suffer(kind); };
		receiver_.toggled = [this] { return writeTruth(); };
	}

	bool hasScene() const { return options_.scene != nullptr; }

	void runFree() override { options_.pace = Pace::Free; }
	void setDemand(Demand demand) override { receiver_.setDemand(demand); }
	const bus::Wiring &wiring() override { return wires_.wiring(); }
	bus::EdgeInput &triggerInput() override { return trigger_; }
	void fixSync(const bus::SyncGenerator::Timing &timing) override { wires_.fixSync(timing); }
	capture::Receiver &receiver() override { return driver_; }
	capture::Receiver &receiverHardware() override { return receiver_; }
	TimePoint nextDue() const override { return timeline_.nextDue(); }
	std::span<const std::string> violations() const override { return trace_.violations(); }

	std::optional<BridgeWires> bridge() override
	{
		if (!bridge_)
			return std::nullopt;
		return BridgeWires{ wires_.bridgeReset(), bridge_->fitting().highPulses };
	}

	Status setScene(const std::string &scene) override
	{
		const Result<std::shared_ptr<Scene>> opened = Scene::open(scene, scene);
		PARCAM_TRY(opened);
		options_.scene = *opened;
		return {};
	}

	void setLight(const Light &light) override { options_.light = { { 0, light, false } }; }
	std::optional<uint32_t> frameAt(uint32_t pulse) const override { return receiver_.frameAt(pulse); }
	std::optional<FrameTruth> truth(uint32_t sequence) const override { return receiver_.truth(sequence); }

private:
	TimePoint now() const override { return timeline_.now(); }
	void violation(const std::string &text) override
	{
		if (faults_.excuses())
			trace_.line("excused " + text);
		else
			trace_.violation(text);
	}

	void startFrame(std::shared_ptr<const BusFrame> frame) override { receiver_.startFrame(std::move(frame)); }
	double meanCurrent() override { return array_.meanCurrent(receiver_.currentView()); }

	void suffer(Fault kind)
	{
		if (kind == Fault::Disappear) {
			wires_.powerOff();
			receiver_.detach();
		}

		if (kind == Fault::StalledClock)
			wires_.updateClock();
		else
			chip_->brownOut();
	}

	Status writeTruth() const
	{
		if (options_.truth.empty())
			return {};
		const std::string chip =
			describeTruth(array_, chip_->deviations(), options_.clockError, receiver_.lastValidReadout());
		return writeFile(options_.truth, assumptions_.describeOptions() + chip);
	}

	Options options_;
	Timeline timeline_;
	Trace trace_;
	Faults faults_;
	NightOptics night_{ trace_ };
	Assumptions assumptions_;
	std::unique_ptr<Chip> chip_;
	PixelArray array_;
	std::unique_ptr<BridgeModel> bridge_;
	TriggerSource trigger_{ timeline_, trace_, options_ };
	StrobeLamp strobe_{ timeline_, trace_, options_ };
	Receiver receiver_;
	ReceiverDriver driver_;
	Wires wires_;
};

} /* namespace */

std::unique_ptr<Simulator> Simulator::create(std::string_view sensor, const yaml::Node &simulate)
{
	for (const auto &[name, factory] : kModels) {
		if (name == sensor) {
			auto assembly = std::make_unique<Assembly>(name, factory, simulate);
			return assembly->hasScene() ? std::move(assembly) : nullptr;
		}
	}

	simulate.fail(fmt::format("there is no model of '{}'; expected {}", sensor, alternatives(models())));
	return nullptr;
}

std::vector<std::string_view> Simulator::models()
{
	std::vector<std::string_view> names;
	for (const auto &[name, factory] : kModels)
		names.push_back(name);
	return names;
}

} /* namespace parcam::sim */
