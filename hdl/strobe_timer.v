// SPDX-License-Identifier: LGPL-2.1-or-later
// One pulse for a lamp. It ends by itself, so a processor that hangs cannot leave the lamp lit.

`default_nettype none

module strobe_timer (
	input wire clk,
	// Replaces any pulse. With no delay, a pin that is high stays so.
	input wire start,
	// Both count 64 clocks.
	input wire [31:0] delay,
	input wire [31:0] length,
	output reg pin = 0
);
	reg [5:0] prescaler = 0;
	reg [31:0] delay_left = 0, length_left = 0;
	reg waiting = 0, pending = 0, count_delay = 0, count_length = 0;

	always @(posedge clk) begin
		prescaler <= start ? 6'd0 : prescaler + 1'd1;
		waiting <= delay_left != 0;
		pending <= length_left != 0;
		count_delay <= !start && &prescaler && waiting;
		count_length <= !start && &prescaler && !waiting && pending;

		if (start || count_delay)
			delay_left <= start ? delay : delay_left - 1'd1;
		if (start || count_length)
			length_left <= start ? length : length_left - 1'd1;

		pin <= pending && !waiting;
	end
endmodule
