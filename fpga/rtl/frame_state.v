// SPDX-License-Identifier: MIT
// What a frame takes whole as it begins, and what is noted for its headers as its exposure ends.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module frame_state (
    input  wire         clk,
    input  wire         rst,

    input  wire         started,
    input  wire         stepping,
    input  wire         latch,
    // The wait for a timed trigger ends. The host may have committed anew meanwhile.
    input  wire         released,
    input  wire         drain,
    input  wire         end_exposure,
    input  wire [47:0]  clock_next,

    // Gain word, gain tag and parameters
    input  wire [124:0] committed,
    output wire [79:0]  parameters,
    output wire [28:0]  gain_word,

    output wire [31:0]  frames,
    // Time stamp, gain tag, exposure and sequence number
    output wire [135:0] note
);

reg [124:0] live_reg = 125'd0;
reg [31:0]  frames_reg = 32'd0;
reg [39:0]  exposure_reg = 40'd0;
reg [135:0] note_reg = 136'd0;

wire [15:0] gain_tag;
wire [39:0] exposure_next = drain ? 40'd0 : exposure_reg + 40'd1;

assign {gain_word, gain_tag, parameters} = live_reg;
assign frames = frames_reg;
assign note = note_reg;

always @(posedge clk) begin
    if (started || latch || released) begin
        live_reg <= committed;
    end

    if (rst || started) begin
        frames_reg <= 32'd0;
    end else if (latch) begin
        frames_reg <= frames_reg + 32'd1;
    end

    exposure_reg <= !stepping || end_exposure ? 40'd0 : exposure_next;
    if (end_exposure) begin
        note_reg <= {clock_next, gain_tag, exposure_next, frames_reg};
    end
end

endmodule

`resetall
