// SPDX-License-Identifier: MIT
// Reads the converter's bus twice in each pixel, at two quarters that the host chooses. Each second
// reading is paired with the most recent first reading.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module converter_input (
    input  wire        osc,
    input  wire [3:0]  beat,
    // Quarters after the start of the pixel, and after its middle
    input  wire [1:0]  first_lag,
    input  wire [1:0]  second_lag,
    input  wire [15:0] adc_data,
    // The first reading in the low half
    output wire [31:0] codes
);

reg        take_first_reg = 1'b0;
reg        take_pair_reg = 1'b0;
reg [15:0] pin_reg = 16'd0;
reg [15:0] first_reg = 16'd0;
reg [31:0] pair_reg = 32'd0;
reg [31:0] codes_reg = 32'd0;

wire [31:0] pair_next = take_pair_reg ? {pin_reg, first_reg} : pair_reg;

assign codes = codes_reg;

always @(posedge osc) begin
    // Each is high for the quarter in which pin_reg holds its reading.
    take_first_reg <= beat[first_lag];
    take_pair_reg <= beat[second_lag ^ 2'd2];

    pin_reg <= adc_data;
    pair_reg <= pair_next;
    if (take_first_reg) begin
        first_reg <= pin_reg;
    end
    // Wherever the readings lie, the pixel clock gets two quarters to take them.
    if (beat[3]) begin
        codes_reg <= pair_next;
    end
end

endmodule

`resetall
