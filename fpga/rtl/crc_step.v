// SPDX-License-Identifier: MIT
// Advances a cyclic redundancy check by some bits.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module crc_step #(
    // Width of the check
    parameter WIDTH = 16,
    // The polynomial, bit-reversed: the check leaves by its lowest bit
    parameter [WIDTH-1:0] POLYNOMIAL = 16'h8408,
    // Number of data bits, of which the lowest goes first
    parameter BITS = 1
) (
    input  wire [WIDTH-1:0] crc,
    input  wire [BITS-1:0]  data,
    output reg  [WIDTH-1:0] crc_next
);

integer i;

always @* begin
    crc_next = crc;
    for (i = 0; i < BITS; i = i + 1) begin
        crc_next = (crc_next >> 1) ^ ({WIDTH{crc_next[0] ^ data[i]}} & POLYNOMIAL);
    end
end

endmodule

`resetall
