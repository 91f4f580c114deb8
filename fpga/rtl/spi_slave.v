// SPDX-License-Identifier: MIT
// SPI in mode 0, oversampled. An exchange is a request of 64 bits and then a reply of 64 bits:
// each is a write flag, an address of 15 bits, a value of 32 and a CRC of 16.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module spi_slave (
    input  wire        clk,
    input  wire        rst,

    input  wire        spi_cs_n,
    input  wire        spi_sck,
    input  wire        spi_mosi,
    output wire        spi_miso,

    // One of these is high for a clock after each request
    output wire        accepted,
    output wire        rejected,
    output wire        write,
    output wire [14:0] address,
    output wire [31:0] write_data,
    // Two clocks after `accepted`, when a write has landed and the memory has answered
    output wire        read,
    input  wire [31:0] read_data
);

localparam [5:0] FIRST_CRC_BIT = 6'd48;

reg [1:0]  cs_n_reg = 2'b11;
reg [2:0]  sck_reg = 3'd0;
reg [1:0]  mosi_reg = 2'd0;

reg [6:0]  count_reg = 7'd0;
reg [47:0] packet_reg = 48'd0;
reg [15:0] request_crc_reg = 16'hffff;
reg [15:0] reply_crc_reg = 16'hffff;
reg        received_reg = 1'b0;
reg [1:0]  read_reg = 2'd0;
reg        rejected_reg = 1'b0;
reg        miso_reg = 1'b0;

wire       sck_rose = sck_reg[1] && !sck_reg[2];
wire       in_request = !count_reg[6];
wire [6:0] count_next = count_reg + 7'd1;

// The next bit goes out as soon as the host has taken the last, to be there in time.
wire replying = count_next[6];
wire replying_crc = count_next[5:0] >= FIRST_CRC_BIT;
wire reply_bit = replying_crc ? reply_crc_reg[0] : packet_reg[6'd47 - count_next[5:0]];

wire [15:0] request_crc_next;
wire [15:0] reply_crc_next;

crc_step request_crc (
    .crc(request_crc_reg),
    .data(mosi_reg[1]),
    .crc_next(request_crc_next)
);

crc_step reply_crc (
    .crc(reply_crc_reg),
    .data(reply_bit),
    .crc_next(reply_crc_next)
);

assign spi_miso = miso_reg;
assign accepted = received_reg && request_crc_reg == 16'd0;
assign rejected = received_reg && !accepted;
assign {write, address, write_data} = packet_reg;
assign read = read_reg[1];

always @(posedge clk) begin
    cs_n_reg <= {cs_n_reg[0], spi_cs_n};
    sck_reg <= {sck_reg[1:0], spi_sck};
    mosi_reg <= {mosi_reg[0], spi_mosi};

    received_reg <= sck_rose && count_reg == 7'd63;
    read_reg <= {read_reg[0], accepted};

    if (sck_rose) begin
        count_reg <= count_next;
        request_crc_reg <= in_request ? request_crc_next : 16'hffff;
        reply_crc_reg <= replying ? reply_crc_next : 16'hffff;
        // A rejected request gets a reply that fails its own check.
        miso_reg <= replying && (reply_bit ^ (replying_crc && rejected_reg));
        if (count_reg < {1'b0, FIRST_CRC_BIT}) begin
            packet_reg <= {packet_reg[46:0], mosi_reg[1]};
        end
    end

    if (received_reg) begin
        rejected_reg <= rejected;
    end
    if (rejected || read) begin
        packet_reg[31:0] <= read ? read_data : 32'd0;
    end

    if (rst || cs_n_reg[1]) begin
        count_reg <= 7'd0;
        request_crc_reg <= 16'hffff;
        received_reg <= 1'b0;
        miso_reg <= 1'b0;
    end
end

endmodule

`resetall
