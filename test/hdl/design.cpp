/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The verilated logic, as the pins of board.v */

#include "design.h"

#include "Vnetlist.h"
#include "Vsource.h"

namespace parcam::hdl {

namespace {

template<typename Model>
class VerilatedDesign final : public Design
{
public:
	VerilatedDesign()
		: model_(singleThreaded(context_))
	{
	}

	void evaluate(Pins &pins) override
	{
		model_.osc = pins.oscillator;
		model_.reset_n = pins.resetN;
		model_.scl = pins.scl;
		model_.sda_released = pins.sdaReleased;
		model_.slave = pins.sensor.slave;
		model_.sensor_clk = pins.sensor.clock;
		model_.sensor_data = pins.sensor.data & 0xfff;
		model_.sensor_line = pins.sensor.line;
		model_.sensor_frame = pins.sensor.frame;
		model_.sync_clk = pins.sensor.syncClock;

		model_.eval();

		pins.sda = model_.sda_level;
		pins.sync = { !!model_.sync_line, !!model_.sync_frame };
		pins.strobe = model_.strobe;
		pins.receiver = { !!model_.out_clk, model_.out_data, !!model_.out_line, !!model_.out_frame };
	}

private:
	static VerilatedContext *singleThreaded(VerilatedContext &context)
	{
		context.threads(1);
		return &context;
	}

	VerilatedContext context_;
	Model model_;
};

} /* namespace */

std::unique_ptr<Design> Design::create(Form form)
{
	if (form == Form::Netlist)
		return std::make_unique<VerilatedDesign<Vnetlist>>();
	return std::make_unique<VerilatedDesign<Vsource>>();
}

} /* namespace parcam::hdl */
