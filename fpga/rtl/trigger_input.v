// SPDX-License-Identifier: MIT
// Decides which triggers count. A timed trigger is taken only while the program waits for one, and
// the wait then ends a fixed time after it, wherever in its loop the program was.

`resetall
`timescale 1ns / 1ps
`default_nettype none

module trigger_input (
    input  wire        clk,
    input  wire        rst,
    input  wire        running,

    // Ignore the pin, falling edge, timed, enabled
    input  wire [3:0]  mode,
    input  wire [23:0] delay,
    input  wire        pin,
    input  wire        soft_trigger,

    // High in the last clock of a SkipIfTriggered, which jumps if `go`, and cannot end if `early`
    input  wire        polled,
    output wire        go,
    output wire        early,
    // A timed trigger ends the wait in this clock
    output wire        released,

    output wire        listening,
    output wire [31:0] missed
);

reg [2:0]  pin_reg = 3'd0;
reg        fired_reg = 1'b0;
reg        listening_reg = 1'b0;
reg        held_reg = 1'b0;
reg [23:0] left_reg = 24'd0;
reg        early_reg = 1'b0;
reg [31:0] missed_reg = 32'd0;

wire enabled = running && mode[0];
wire timed = enabled && mode[1];
wire pin_edge = pin_reg[1] != pin_reg[2] && pin_reg[2] == mode[2] && !mode[3];

// The host cannot know the instant, so one of its triggers is held until the program waits.
wire take = timed && listening_reg && (pin_edge || held_reg);
wire still_held = held_reg && !take;
wire miss = timed && ((pin_edge && !listening_reg) || (soft_trigger && still_held));

assign go = fired_reg || !mode[0];
assign early = early_reg;
assign released = timed && polled && fired_reg;
assign listening = running && listening_reg;
assign missed = missed_reg;

always @(posedge clk) begin
    pin_reg <= {pin_reg[1:0], pin};
    fired_reg <= enabled && ((timed ? take : pin_edge || soft_trigger) || (fired_reg && !polled));
    listening_reg <= timed && !take && (listening_reg || (polled && !fired_reg));
    held_reg <= timed && (soft_trigger || still_held);
    left_reg <= take ? delay : left_reg - 24'd1;
    early_reg <= running && (take ? delay != 24'd0 : early_reg && left_reg != 24'd1);
    missed_reg <= rst ? 32'd0 : missed_reg + {31'd0, miss};
end

endmodule

`resetall
