// SPDX-License-Identifier: MIT
// Turns the reset pin, and the end of configuration, into the two resets that the design uses.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module reset_sync (
    input  wire clk,
    input  wire reset_n,

    // Synchronous, for the core
    output wire rst,
    // Rises with no clock, and lasts until the core's safe state has reached the pins
    output wire hold
);

reg [3:0] hold_reg = 4'b1111;
reg [1:0] rst_reg = 2'b11;

assign hold = hold_reg[3];
assign rst = rst_reg[1];

always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begin
        hold_reg <= 4'b1111;
    end else begin
        hold_reg <= {hold_reg[2:0], 1'b0};
    end
end

always @(posedge clk) begin
    rst_reg <= {rst_reg[0], hold_reg[0]};
end

`ifdef FORMAL
reg f_core_was_reset = 1'b0;

always @(posedge clk) begin
    f_core_was_reset <= reset_n && (f_core_was_reset || rst);
end

always @* begin
    // The pins are held from the moment of a reset until the core has seen it.
    assert(reset_n || hold);
    assert(hold || f_core_was_reset);

`ifdef INDUCTION
    assert((hold_reg[2:0] & ~hold_reg[3:1]) == 3'd0);
    assert(hold_reg[0] || rst_reg != 2'b00 || f_core_was_reset);
    assert(hold_reg[1] || rst || f_core_was_reset);
    assert(hold_reg[2] || f_core_was_reset);
`endif
end
`endif

endmodule

`resetall
