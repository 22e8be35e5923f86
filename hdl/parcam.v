// SPDX-License-Identifier: LGPL-2.1-or-later
// The logic between one of parcam's sensors and a receiver. docs/logic.md has its pins and registers.
//
//   sensor -> sampler -> finder -> window -> line_buffer -> sender -> receiver
//
// Only the sampler and the sync generator run on the sensor's clocks.

`default_nettype none

module parcam #(
	parameter [6:0] I2C_ADDRESS = 7'h2c
) (
	input wire osc,
	input wire reset_n,
	input wire scl,
	inout wire sda,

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
	wire clk, sample_clk, pulse_clk;

	clock_input osc_input (.pin(osc), .clk(clk));
	clock_input sensor_clk_input (.pin(sensor_clk), .clk(sample_clk));
	clock_input sync_clk_input (.pin(sync_clk), .clk(pulse_clk));

	// Every flip-flop is 0 after configuration, so this is the power-on reset too.
	reg [1:0] awake = 0;
	always @(posedge clk)
		awake <= {awake[0], reset_n};

	wire sda_pull, sda_level, i2c_busy, write;
	wire [7:0] index, write_data, read_data;

	open_drain_pad sda_pad (.pull(sda_pull), .level(sda_level), .pin(sda));
	i2c_target #(.ADDRESS(I2C_ADDRESS)) i2c_target (
		.clk(clk), .reset(!awake[1]), .scl_pin(scl), .sda_pin(sda_level), .sda_pull(sda_pull),
		.busy(i2c_busy), .index(index), .write(write), .write_data(write_data), .read_data(read_data));

	wire enable, starting, overrun, overflow, damaged, frame_taken, high, sync_run, sync_high;
	wire [1:0] marking, code_lines;
	wire [2:0] divider;
	wire [7:0] lead_lines, sync_pulse;
	wire [15:0] first_clock, first_line, take_width, take_lines, last_width, out_width, out_lines, pause;
	wire [15:0] frame_lines, frames, sync_line_clocks, sync_frame_lines;
	wire [23:0] line_length;
	wire [31:0] frame_period, strobe_delay, strobe_length;
	wire strobe_start;

	registers registers (
		.clk(clk), .reset(!awake[1]), .index(index), .write(write), .write_data(write_data),
		.read_data(read_data), .faults({damaged, overrun, overflow}), .line_length(line_length),
		.lead_lines(lead_lines), .frame_lines(frame_lines), .frame_period(frame_period), .frames(frames),
		.first_clock(first_clock), .first_line(first_line), .take_width(take_width), .take_lines(take_lines),
		.last_width(last_width), .out_width(out_width), .out_lines(out_lines), .pause(pause),
		.marking(marking), .code_lines(code_lines), .divider(divider), .high(high), .enable(enable),
		.starting(starting), .sync_line_clocks(sync_line_clocks), .sync_frame_lines(sync_frame_lines),
		.sync_pulse(sync_pulse), .sync_run(sync_run), .sync_high(sync_high), .strobe_delay(strobe_delay),
		.strobe_length(strobe_length), .strobe_start(strobe_start));

	strobe_timer strobe_timer (
		.clk(clk), .start(strobe_start), .delay(strobe_delay), .length(strobe_length), .pin(strobe));

	sync_generator sync_generator (
		.clk(pulse_clk), .run(sync_run), .high(sync_high), .hold(i2c_busy), .pulse_clocks(sync_pulse),
		.line_clocks(sync_line_clocks), .frame_lines(sync_frame_lines), .line_pin(sync_line),
		.frame_pin(sync_frame));

	wire sampled, sampled_line, sampled_frame;
	wire [11:0] sampled_data;

	sampler sampler (
		.sensor_clk(sample_clk), .data_pins(sensor_data), .line_pin(sensor_line), .frame_pin(sensor_frame),
		.clk(clk), .enable(enable), .valid(sampled), .data(sampled_data), .line(sampled_line),
		.frame(sampled_frame), .overrun(overrun));

	wire found, line_starts, is_code, frame_starts, line_missed, row_ends, unmarked, line_mark, frame_mark;
	wire [11:0] found_data;

	finder finder (
		.clk(clk), .enable(enable), .marking(marking), .high(high), .code_lines(code_lines),
		.first_clock(first_clock), .first_line(first_line), .pause(pause), .line_pin(sensor_line),
		.frame_pin(sensor_frame), .in_valid(sampled), .in_data(sampled_data), .in_line(sampled_line),
		.in_frame(sampled_frame), .valid(found), .data(found_data), .line_starts(line_starts),
		.is_code(is_code), .frame_starts(frame_starts), .line_missed(line_missed), .row_ends(row_ends),
		.unmarked(unmarked), .line_mark(line_mark), .frame_mark(frame_mark));

	meter meter (
		.clk(clk), .clear(starting || !awake[1]), .enable(enable), .hold(i2c_busy), .sample(sampled),
		.line_mark(line_mark), .frame_mark(frame_mark), .frame_starts(frame_starts),
		.frame_taken(frame_taken), .line_length(line_length), .lead_lines(lead_lines),
		.frame_lines(frame_lines), .frame_period(frame_period), .frames(frames));

	wire full, push, ready, pop;
	wire [1:0] pushed_kind, kind;
	wire [11:0] pushed_data, buffered_data;

	window window (
		.clk(clk), .enable(enable), .take_width(take_width), .take_lines(take_lines), .last_width(last_width),
		.unmarked(unmarked), .valid(found), .data(found_data), .line_starts(line_starts), .is_code(is_code),
		.frame_starts(frame_starts), .lost(line_missed || overrun), .row_ends(row_ends), .full(full),
		.push(push), .push_kind(pushed_kind), .push_data(pushed_data), .overflow(overflow),
		.damaged(damaged), .frame_taken(frame_taken));

	line_buffer line_buffer (
		.clk(clk), .enable(enable), .push(push), .push_kind(pushed_kind), .push_data(pushed_data), .full(full),
		.ready(ready), .pop(pop), .kind(kind), .data(buffered_data));

	wire clock_early, clock_late, line_valid, frame_valid;
	wire [11:0] sent_data;

	sender sender (
		.clk(clk), .enable(enable), .divider(divider), .out_width(out_width), .out_lines(out_lines),
		.ready(ready), .pop(pop), .kind(kind), .buffered(buffered_data), .clock_early(clock_early),
		.clock_late(clock_late), .data(sent_data), .line_valid(line_valid), .frame_valid(frame_valid));

	clock_output clock_output (.clk(clk), .early(clock_early), .late(clock_late), .pin(out_clk));
	output_pads #(.WIDTH(14)) output_pads (
		.clk(clk), .value({frame_valid, line_valid, sent_data}), .pins({out_frame, out_line, out_data}));
endmodule
