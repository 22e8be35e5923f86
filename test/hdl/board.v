// SPDX-License-Identifier: LGPL-2.1-or-later
// The FPGA on its board: the I2C pull-up, and the wires from a slave's pulses back to the inputs

`default_nettype none

module board (
	input wire osc,
	input wire reset_n,
	input wire scl,
	input wire sda_released,
	output wire sda_level,

	input wire slave,
	input wire sensor_clk,
	input wire [11:0] sensor_data,
	input wire sensor_line,
	input wire sensor_frame,

	input wire sync_clk,
	output wire sync_line,
	output wire sync_frame,
	output wire strobe,

	output wire out_clk,
	output wire [11:0] out_data,
	output wire out_line,
	output wire out_frame
);
	wire sda;
	pullup (sda);
	assign sda = sda_released ? 1'bz : 1'b0;
	assign sda_level = sda;

	parcam fpga (
		.osc(osc), .reset_n(reset_n), .scl(scl), .sda(sda), .sensor_clk(sensor_clk), .sensor_data(sensor_data),
		.sensor_line(slave ? sync_line : sensor_line), .sensor_frame(slave ? sync_frame : sensor_frame),
		.sync_clk(sync_clk), .sync_line(sync_line), .sync_frame(sync_frame), .out_clk(out_clk),
		.out_data(out_data), .out_line(out_line), .out_frame(out_frame), .strobe(strobe));
endmodule
