// SPDX-License-Identifier: MIT
// Decides what each line of the stream holds, and delays that until the converter has its samples.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module framer (
    input  wire         clk,
    input  wire         rst,

    // The converter's latency, in pixels
    input  wire [4:0]   delay,

    input  wire         started,
    input  wire         running,
    input  wire         sampling,
    input  wire         end_exposure,
    input  wire         begin_field,
    input  wire [1:0]   field,
    input  wire         end_field,
    input  wire [135:0] note,
    output wire         field_ended,

    // In step with the converter's codes
    output wire         frame_valid,
    output wire         in_samples,
    output wire         in_header,
    output wire         in_trailer,
    // High in the clock before a header line
    output wire         header_next,
    // The header's bytes after sync and version
    output wire [159:0] header
);

localparam [1:0]
    NONE = 2'd0,
    SAMPLES = 2'd1,
    HEADER = 2'd2,
    TRAILER = 2'd3;

// The sequencer's side. Lines are sent only within a field, and fields only after an exposure.
reg        exposed_reg = 1'b0;
reg        in_field_reg = 1'b0;
reg        sampling_reg = 1'b0;
reg [1:0]  next_line_reg = SAMPLES;
reg [1:0]  field_reg = 2'd0;
reg [61:0] history_reg = 62'd0;

wire       line_begins = sampling && !sampling_reg;
wire       line_sent = next_line_reg == HEADER ? exposed_reg : in_field_reg;
wire [1:0] new_line = line_sent ? next_line_reg : NONE;
wire [1:0] line = line_begins ? new_line : sampling ? history_reg[1:0] : NONE;
wire       in_field_next = line_begins ? line_sent && next_line_reg != TRAILER : in_field_reg;

assign field_ended = end_field && in_field_next;

always @(posedge clk) begin
    exposed_reg <= exposed_reg || end_exposure;
    in_field_reg <= in_field_next;
    sampling_reg <= sampling;
    history_reg <= {history_reg[59:0], line};

    if (begin_field) begin
        next_line_reg <= HEADER;
        field_reg <= field;
    end else if (end_field) begin
        next_line_reg <= TRAILER;
    end else if (line_begins) begin
        next_line_reg <= SAMPLES;
    end

    if (!running) begin
        exposed_reg <= 1'b0;
        in_field_reg <= 1'b0;
        next_line_reg <= SAMPLES;
    end
    if (rst) begin
        history_reg <= 62'd0;
    end
end

// The converter's side. Three more clocks cover the way out to the pins and back.
reg [1:0]   early_reg = NONE;
reg [1:0]   next_reg = NONE;
reg [1:0]   line_reg = NONE;
reg         frame_valid_reg = 1'b0;
reg [15:0]  count_reg = 16'd0;
reg [159:0] header_reg = 160'd0;

wire [63:0] taps = {history_reg, line};
wire [1:0]  delayed = taps[2*delay +: 2];
wire        drained = !running && {history_reg, early_reg, next_reg} == 66'd0;

assign frame_valid = frame_valid_reg;
assign in_samples = line_reg == SAMPLES;
assign in_header = line_reg == HEADER;
assign in_trailer = line_reg == TRAILER;
assign header_next = next_reg == HEADER && !in_header;
assign header = header_reg;

always @(posedge clk) begin
    {line_reg, next_reg, early_reg} <= {next_reg, early_reg, delayed};

    if (early_reg == HEADER || next_reg == HEADER) begin
        frame_valid_reg <= 1'b1;
    end else if ((in_trailer && next_reg == NONE) || drained) begin
        frame_valid_reg <= 1'b0;
    end

    if (started) begin
        count_reg <= 16'd0;
    end else if (delayed == HEADER && early_reg != HEADER) begin
        count_reg <= count_reg + 16'd1;
        header_reg <= {note, count_reg, 6'd0, field_reg};
    end

    if (rst) begin
        {line_reg, next_reg, early_reg} <= {NONE, NONE, NONE};
    end
end

endmodule

`resetall
