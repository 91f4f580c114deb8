// SPDX-License-Identifier: MIT
// What a double-data-rate output must do. For simulation: an FPGA has an I/O cell for it.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module ddr_output (
    input  wire       clk,
    // Taken as clk rises: the level while it is high, and above that the level while it is low
    input  wire [1:0] halves,
    output wire       pin
);

reg [1:0] halves_reg = 2'd0;

assign pin = halves_reg[!clk];

always @(posedge clk) begin
    halves_reg <= halves;
end

endmodule

`resetall
