// SPDX-License-Identifier: MIT
// Sends one or two words for each pixel. The bus's clock rises in the middle of each word.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module camera_bus (
    input  wire        osc,
    input  wire [3:0]  beat,
    input  wire        two_samples,

    input  wire        frame_valid,
    input  wire        line_valid,
    input  wire [31:0] words,

    output wire        cam_clk,
    output wire        cam_frame_valid,
    output wire        cam_line_valid,
    output wire [15:0] cam_data
);

reg        two_samples_reg = 1'b0;
reg        clk_reg = 1'b0;
reg [1:0]  valid_reg = 2'd0;
reg [31:0] words_reg = 32'd0;

assign cam_clk = clk_reg;
assign {cam_frame_valid, cam_line_valid} = valid_reg;
assign cam_data = words_reg[15:0];

always @(posedge osc) begin
    clk_reg <= beat[3] || (two_samples_reg ? beat[1] : beat[2]);

    if (beat[0]) begin
        two_samples_reg <= two_samples;
        valid_reg <= {frame_valid, line_valid};
        words_reg <= words;
    end else if (beat[2] && two_samples_reg) begin
        words_reg[15:0] <= words_reg[31:16];
    end
end

endmodule

`resetall
