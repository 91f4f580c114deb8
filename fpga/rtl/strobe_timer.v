// SPDX-License-Identifier: MIT
// Makes the strobe's pulse from the program's signal, which rises as an exposure begins. With no
// delay and no width, the signal passes unchanged.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module strobe_timer (
    input  wire        clk,
    input  wire        stepping,

    // In clocks, and taken as `exposing` rises. With a width of 0 the pulse ends as that falls.
    input  wire [31:0] delay,
    input  wire [31:0] width,

    input  wire        exposing,
    output wire        strobe
);

reg        exposing_reg = 1'b0;
reg        follows_reg = 1'b0;
reg [31:0] delay_reg = 32'd0;
reg [31:0] width_reg = 32'd0;

wire rise = exposing && !exposing_reg;
wire follows = rise ? width == 32'd0 : follows_reg;
wire due = rise ? delay == 32'd0 : delay_reg == 32'd0;
wire lasts = rise ? width != 32'd0 : width_reg != 32'd0;

assign strobe = due && (follows ? exposing : lasts);

always @(posedge clk) begin
    exposing_reg <= stepping && exposing;
    follows_reg <= follows;
    delay_reg <= (rise ? delay : delay_reg) - {31'd0, !due};
    width_reg <= stepping ? (rise ? width : width_reg) - {31'd0, due && lasts} : 32'd0;
end

endmodule

`resetall
