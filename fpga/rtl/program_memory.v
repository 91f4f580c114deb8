// SPDX-License-Identifier: MIT
// 1024 instructions of 64 bits in block RAM, written in halves. Reset leaves them alone.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module program_memory (
    input  wire        clk,

    input  wire        write,
    input  wire [10:0] write_address,
    input  wire [31:0] write_data,

    input  wire [9:0]  read_address,
    output wire [63:0] read_data
);

genvar n;

generate
    for (n = 0; n < 2; n = n + 1) begin : half
        // What is read during a write is never used.
        (* no_rw_check *)
        reg [31:0] mem[0:1023];
        reg [31:0] data_reg;

        assign read_data[32*n +: 32] = data_reg;

        always @(posedge clk) begin
            if (write && write_address[0] == n) begin
                mem[write_address[10:1]] <= write_data;
            end
            data_reg <= mem[read_address];
        end
    end
endgenerate

endmodule

`resetall
