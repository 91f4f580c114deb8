// SPDX-License-Identifier: MIT
// The double-data-rate output on an iCE40. This is the only Verilog that is tied to one FPGA.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module ddr_output (
    input  wire       clk,
    input  wire [1:0] halves,
    output wire       pin
);

// The cell takes its second input only as clk falls.
reg second_reg = 1'b0;

always @(posedge clk) begin
    second_reg <= halves[1];
end

wire [1:0] unused_input;

SB_IO #(
    .PIN_TYPE(6'b010001)
)
io (
    .PACKAGE_PIN(pin),
    .LATCH_INPUT_VALUE(1'b0),
    .CLOCK_ENABLE(1'b1),
    .INPUT_CLK(clk),
    .OUTPUT_CLK(clk),
    .OUTPUT_ENABLE(1'b1),
    .D_OUT_0(halves[0]),
    .D_OUT_1(second_reg),
    .D_IN_0(unused_input[0]),
    .D_IN_1(unused_input[1])
);

endmodule

`resetall
