// SPDX-License-Identifier: MIT
// Steps through the program. The memory's output register is the instruction register, and the
// next address is worked out within the instruction's last clock, so that no jump costs time.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module sequencer (
    input  wire        clk,

    // From the supervisor
    input  wire        stepping,
    // Keeps an instruction from beginning
    input  wire        waiting,

    output wire [9:0]  address,
    input  wire [63:0] instruction,

    // Parameters 3 to 0, as the frame latched them
    input  wire [79:0] parameters,
    // Whether a SkipIfTriggered jumps, and whether it must last longer
    input  wire        trigger_go,
    input  wire        trigger_early,

    // What the program asks for, with only the real substrate pulses and the strobe after them
    output wire [23:0] signals,

    // High in the last clock of their instructions
    output wire        polled,
    output wire        latch,
    output wire        end_exposure,
    output wire        begin_field,
    output wire        end_field,
    output wire        halt,
    output wire [1:0]  field
);

localparam [3:0]
    OP_JUMP = 4'd1,
    OP_LOOP = 4'd2,
    OP_LOOP_LIVE = 4'd3,
    OP_SKIP_IF_ZERO = 4'd4,
    OP_WAIT_LIVE = 4'd5,
    OP_SKIP_IF_TRIGGERED = 4'd6,
    OP_LATCH = 4'd7,
    OP_ARM_DRAINS = 4'd8,
    OP_END_EXPOSURE = 4'd9,
    OP_BEGIN_FIELD = 4'd10,
    OP_END_FIELD = 4'd11,
    OP_HALT = 4'd12;

localparam DRAIN = 16;
localparam STROBE = 20;

wire [23:0] asked;
wire [11:0] last_clock;
wire [3:0]  op;
wire [9:0]  target;
wire [1:0]  select;
wire [11:0] last_pass;

assign {last_pass, select, target, op, last_clock, asked} = instruction;

reg [9:0]  address_reg = 10'd0;
reg [11:0] clock_reg = 12'd0;
reg [31:0] waited_reg = 32'd0;
reg [47:0] passes_reg = 48'd0;
reg [31:0] live_pass_reg = 32'd1;
reg [15:0] armed_reg = 16'd0;
reg        in_drain_reg = 1'b0;
reg        drain_reg = 1'b0;

reg [31:0] operand;

always @* begin
    case (select)
        2'd0: operand = {16'd0, parameters[15:0]};
        2'd1: operand = parameters[47:16];
        2'd2: operand = {16'd0, parameters[63:48]};
        2'd3: operand = {16'd0, parameters[79:64]};
    endcase
end

wire        counted = clock_reg == last_clock && !waiting;
wire        lingers = op == OP_WAIT_LIVE ? waited_reg != operand :
    op == OP_SKIP_IF_TRIGGERED && trigger_early;
wire        done = stepping && counted && !lingers;
wire [11:0] passes = passes_reg[12*select +: 12];

reg jumps;

always @* begin
    case (op)
        OP_JUMP: jumps = 1'b1;
        OP_LOOP: jumps = passes < last_pass;
        OP_LOOP_LIVE: jumps = live_pass_reg < operand;
        OP_SKIP_IF_ZERO: jumps = operand == 32'd0;
        OP_SKIP_IF_TRIGGERED: jumps = trigger_go;
        default: jumps = 1'b0;
    endcase
end

wire armed = armed_reg != 16'd0;
wire drain = asked[DRAIN] && (in_drain_reg ? drain_reg : armed);
wire strobe = asked[STROBE] && !armed && !drain;

assign address = !stepping ? 10'd0 : !done ? address_reg : jumps ? target : address_reg + 10'd1;
assign signals = {asked[23:STROBE+1], strobe, asked[STROBE-1:DRAIN+1], drain, asked[DRAIN-1:0]};
assign polled = done && op == OP_SKIP_IF_TRIGGERED;
assign latch = done && op == OP_LATCH;
assign end_exposure = done && op == OP_END_EXPOSURE;
assign begin_field = done && op == OP_BEGIN_FIELD;
assign end_field = done && op == OP_END_FIELD;
assign halt = done && op >= OP_HALT;
assign field = select;

integer level;

always @(posedge clk) begin
    address_reg <= address;
    in_drain_reg <= asked[DRAIN];
    drain_reg <= drain;

    if (done) begin
        clock_reg <= 12'd0;
        waited_reg <= 32'd0;
    end else if (counted) begin
        waited_reg <= waited_reg + 32'd1;
    end else if (!waiting) begin
        clock_reg <= clock_reg + 12'd1;
    end

    for (level = 0; level < 4; level = level + 1) begin
        if (done && op == OP_LOOP && select == level[1:0]) begin
            passes_reg[12*level +: 12] <= jumps ? passes + 12'd1 : 12'd0;
        end
    end

    if (done && op == OP_LOOP_LIVE) begin
        live_pass_reg <= jumps ? live_pass_reg + 32'd1 : 32'd1;
    end

    if (done && op == OP_ARM_DRAINS) begin
        armed_reg <= select == 2'd1 ? {4'd0, last_pass} + 16'd1 : parameters[15:0];
    end else if (drain && !in_drain_reg) begin
        armed_reg <= armed_reg - 16'd1;
    end

    if (!stepping) begin
        clock_reg <= 12'd0;
        waited_reg <= 32'd0;
        passes_reg <= 48'd0;
        live_pass_reg <= 32'd1;
        armed_reg <= 16'd0;
        in_drain_reg <= 1'b0;
    end
end

endmodule

`resetall
