// SPDX-License-Identifier: MIT
// Reads the converter's bus at the start and in the middle of each pixel.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module converter_input (
    input  wire        osc,
    // Each a quarter after the reading that it takes
    input  wire        take_first,
    input  wire        take_pair,
    input  wire [15:0] adc_data,
    // The first reading in the low half
    output wire [31:0] codes
);

reg [15:0] pin_reg = 16'd0;
reg [15:0] first_reg = 16'd0;
reg [31:0] codes_reg = 32'd0;

assign codes = codes_reg;

always @(posedge osc) begin
    pin_reg <= adc_data;
    if (take_first) begin
        first_reg <= pin_reg;
    end
    if (take_pair) begin
        codes_reg <= {pin_reg, first_reg};
    end
end

endmodule

`resetall
