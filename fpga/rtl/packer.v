// SPDX-License-Identifier: MIT
// Makes the stream's words, one or two in each clock: samples, test pattern, markers and checksum.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module packer (
    input  wire         clk,

    input  wire         two_samples,
    input  wire         odd_latency,
    input  wire         byte_wide,
    input  wire         test_pattern,
    input  wire [3:0]   unwired_bits,

    input  wire [31:0]  codes,
    input  wire         in_frame,
    input  wire         in_samples,
    input  wire         in_header,
    input  wire         in_trailer,
    input  wire         header_next,
    input  wire [159:0] header,

    output wire         frame_valid,
    output wire         line_valid,
    // The first word in the low half
    output wire [31:0]  words
);

// Lowest byte first: "ILFIELD" or "ILTRAIL", and the stream's version.
localparam [63:0] HEADER_SYNC = {8'd1, "DLEIFLI"};
localparam [63:0] TRAILER_SYNC = {8'd1, "LIARTLI"};

reg [15:0] last_code_reg = 16'd0;
reg [4:0]  position_reg = 5'd0;
reg        past_marker_reg = 1'b0;
reg [31:0] crc_reg = 32'hffffffff;
reg [1:0]  valid_reg = 2'd0;
reg [31:0] words_reg = 32'd0;

wire         in_line = in_samples || in_header || in_trailer;
wire         in_marker = (in_header || in_trailer) && !past_marker_reg;
wire         in_checksum = in_marker && position_reg >= 5'd28;
wire [255:0] marker = {~crc_reg, in_header ? {header, HEADER_SYNC} : {160'd0, TRAILER_SYNC}};
wire [15:0]  marker_pair = marker[16*position_reg[4:1] +: 16];
wire [15:0]  wired = {8'hff, 8'hff << unwired_bits};
wire [5:0]   position_next = {1'b0, position_reg} + (two_samples ? 6'd2 : 6'd1);

reg [31:0] samples;

always @* begin
    samples = odd_latency ? {codes[15:0], last_code_reg} : codes;
    if (!two_samples) begin
        samples[15:0] = byte_wide ? {codes[15:8], codes[31:24]} : codes[31:16];
    end
end

wire [31:0] words_next;

genvar n;

generate
    for (n = 0; n < 2; n = n + 1) begin : word
        wire [4:0]  position = position_reg | n;
        wire [15:0] pattern = (16'd1 << position[3:0]) ^ {16{position[4]}};

        assign words_next[16*n +: 16] =
            in_samples ? (test_pattern ? pattern : samples[16*n +: 16]) & wired :
            in_marker ? {marker_pair[8*position[0] +: 8], 8'd0} : 16'd0;
    end
endgenerate

wire [31:0] crc_of_one;
wire [31:0] crc_of_two;

crc_step #(
    .WIDTH(32),
    .POLYNOMIAL(32'hedb88320),
    .BITS(16)
)
crc_steps[1:0] (
    .crc({crc_of_one, crc_reg}),
    .data(words_next),
    .crc_next({crc_of_two, crc_of_one})
);

assign {frame_valid, line_valid} = valid_reg;
assign words = words_reg;

always @(posedge clk) begin
    last_code_reg <= codes[31:16];
    position_reg <= in_line ? position_next[4:0] : 5'd0;
    past_marker_reg <= in_line && (past_marker_reg || position_next[5]);
    valid_reg <= {in_frame, in_line};
    words_reg <= words_next;

    if (header_next) begin
        crc_reg <= 32'hffffffff;
    end else if (in_line && !in_checksum) begin
        crc_reg <= two_samples ? crc_of_two : crc_of_one;
    end
end

endmodule

`resetall
