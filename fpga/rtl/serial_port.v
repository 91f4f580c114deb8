// SPDX-License-Identifier: MIT
// Sends a word to the converter, highest bit first, at a quarter of the pixel clock.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module serial_port (
    input  wire        clk,
    input  wire        rst,

    // Ignored while a word is being sent
    input  wire        send,
    // The number of bits, and below it the value
    input  wire [28:0] word,

    // Select, data and clock, all low when idle
    output wire [2:0]  serial
);

reg [23:0] value_reg = 24'd0;
reg [6:0]  left_reg = 7'd0;
reg [2:0]  serial_reg = 3'd0;

wire        busy = left_reg != 7'd0;
wire [6:0]  left_next = left_reg - 7'd1;
wire [31:0] bits = {8'd0, value_reg};

assign serial = serial_reg;

always @(posedge clk) begin
    // The clock is high for the middle half of each bit.
    serial_reg <= busy ? {1'b1, bits[left_next[6:2]], ^left_next[1:0]} : 3'd0;

    if (busy) begin
        left_reg <= left_next;
    end else if (send) begin
        {left_reg, value_reg} <= {word[28:24], 2'd0, word[23:0]};
    end

    if (rst) begin
        left_reg <= 7'd0;
        serial_reg <= 3'd0;
    end
end

endmodule

`resetall
