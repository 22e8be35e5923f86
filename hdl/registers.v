// SPDX-License-Identifier: LGPL-2.1-or-later
// The register map. Numbers of several bytes have the lowest first.

`default_nettype none

module registers (
	input wire clk,
	input wire reset,
	input wire [7:0] index,
	input wire write,
	input wire [7:0] write_data,
	output reg [7:0] read_data = 0,

	input wire [2:0] faults,
	input wire [23:0] line_length,
	input wire [7:0] lead_lines,
	input wire [15:0] frame_lines,
	input wire [31:0] frame_period,
	input wire [15:0] frames,

	output wire [15:0] first_clock,
	output wire [15:0] first_line,
	output wire [15:0] take_width,
	output wire [15:0] take_lines,
	output wire [15:0] last_width,
	output wire [15:0] out_width,
	output wire [15:0] out_lines,
	output wire [15:0] pause,
	output wire [1:0] marking,
	output wire [1:0] code_lines,
	output wire [2:0] divider,
	output wire high,
	output reg enable = 0,
	// The clock before enable rises.
	output wire starting,

	output wire [15:0] sync_line_clocks,
	output wire [15:0] sync_frame_lines,
	output wire [7:0] sync_pulse,
	output reg sync_run = 0,
	output wire sync_high,

	output wire [31:0] strobe_delay,
	output wire [31:0] strobe_length,
	output reg strobe_start = 0
);
	localparam [15:0] IDENTITY = 16'h6370;
	localparam [7:0] VERSION = 1;
	localparam [7:0] FLAGS = 8'h03, FIRST_SETTING = 8'h10, FORMAT = 8'h20, CONTROL = 8'h21, SYNC_CONTROL = 8'h27;
	localparam [7:0] STROBE_DELAY = 8'h28, LAST_SETTING = 8'h2f;
	localparam SETTING_BYTES = 32;

	reg [2:0] flags = 0;
	wire [8*SETTING_BYTES-1:0] settings;
	wire [8*64-1:0] map = {128'b0, settings, frames, frame_period, frame_lines, lead_lines, line_length,
			       5'b0, flags, VERSION, IDENTITY};

	genvar i;
	generate
		for (i = 0; i < SETTING_BYTES; i = i + 1) begin : setting
			reg [7:0] value = 0;
			always @(posedge clk) begin
				if (reset)
					value <= 0;
				else if (write && index == FIRST_SETTING + i)
					value <= write_data;
			end
			assign settings[8*i+:8] = value;
		end
	endgenerate

	assign {pause, out_lines, out_width, last_width, take_lines, take_width, first_line, first_clock} =
		map[8*FIRST_SETTING+:128];
	assign {high, divider, code_lines, marking} = map[8*FORMAT+:8];
	assign {sync_pulse, sync_frame_lines, sync_line_clocks} = map[8*(CONTROL+1)+:40];
	assign sync_high = map[8*SYNC_CONTROL+1];
	assign {strobe_length, strobe_delay} = map[8*STROBE_DELAY+:64];
	assign starting = map[8*CONTROL] && !enable;

	always @(posedge clk) begin
		read_data <= index[7:6] == 0 ? map[{index[5:0], 3'b0}+:8] : 8'b0;
		enable <= map[8*CONTROL];
		sync_run <= map[8*SYNC_CONTROL];
		strobe_start <= reset || write && index == LAST_SETTING;

		if (reset || starting)
			flags <= 0;
		else
			flags <= faults | flags & ~(write && index == FLAGS ? write_data[2:0] : 3'b0);
	end
endmodule
