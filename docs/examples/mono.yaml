# SPDX-License-Identifier: MIT
# An invented monochrome sensor with a four-phase register, to start a new file from.
# With a datasheet in hand, change each tag to say where its numbers came from.
---
version: 1
name: example-mono
description: An invented monochrome progressive sensor

pixel_clock: !assumed 6 MHz
columns: !assumed {dummy: 8, front_black: 2, effective: 320, rear_black: 20, pitch: 7.4 um}
rows: !assumed {dummy: 2, front_black: 6, effective: 240, rear_black: 2, pitch: 7.4 um}
tile: !assumed [WW]

gates: !assumed
  V1: {rest: high, readout: true}
  V2: {rest: high}
  V3: {rest: low}
  V4: {rest: low}
electrodes: !assumed [V4, V3, V2, V1]

limits: !assumed
  supply: {min: 14.55 V, typical: 15 V, max: 15.45 V}
  vertical_low: {min: -8 V, typical: -7.5 V, max: -7 V}
  horizontal_swing: {min: 4.75 V, typical: 5 V, max: 5.25 V}
  reset_swing: {min: 4.5 V, typical: 5 V, max: 5.5 V}
  substrate_swing: {min: 21.5 V, typical: 22.5 V, max: 23.5 V}
  readout_pulse: {min: 2.3 us}
  substrate_pulse: {min: 1.5 us}
  reset_pulse: {min: 11 ns}
  horizontal_pulse: {min: 25 ns}
  horizontal_overlap: {min: 20 ns}
  vertical_overlap: {min: 250 ns}
  gate_difference: {steady: 15 V, pulsed: 24 V, width: 10 us, duty: 0.1 %}

characteristics: !assumed
  conditions:
    test_level: 150 mV
    sensitivity_shutter: 1/100 s
    accumulation: 1/30 s
    saturation_factor: 10
    smear_factor: 500
    dark_accumulation: 1/50 s
    dark_temperature: 60 C
    mixed_rows: 1
  items:
    sensitivity: {min: 700 mV, typical: 900 mV}
    saturation: {min: 500 mV}
    smear: {max: 0.005 %}
    dark_signal: {max: 2 mV}
    lag: {max: 0.5 %}

physics: !assumed
  electron: 20 uV
  read_noise: 200 uV
  reset_noise: 1 mV
  response:
    W: [{centre: 550 nm, width: 50 nm, height: 1}]

waveforms: !assumed
  shift:
    clocks: 32
    swing: {V3: [0, 20], V1: [4, 16], V4: [8, 28], V2: [12, 24]}
  read:
    clocks: 60
    readout: {V1: [20, 35]}

modes:
  progressive: !assumed
    frame_rate: 50 Hz
    height: 240
    line: {clocks: 400, blanking: 50, shift_start: 8, substrate_pulse: [30, 40]}
    fields:
      - rows: {first: -2, period: 1, lines: [[0]]}
        sequence:
          - {role: readout, waveform: read}
          - {role: header}
          - {role: output, lines: 250, waveform: shift}
          - {role: trailer, waveform: shift}
          - {role: idle, lines: 47, waveform: shift}
