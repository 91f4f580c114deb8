# SPDX-License-Identifier: MIT
# Sony ICX639BKA. docs/adding-a-sensor.md explains the keys. Positions are in pixel clocks.
# The datasheet's timing charts were not at hand, so check each !assumed edge against yours.
---
version: 1
name: icx639bka
description: Type 1/3 PAL, 440 thousand pixels, complementary mosaic

pixel_clock: !assumed 14.1875 MHz  # as its siblings; the datasheet's H times add up to 70 ns
columns: !datasheet {dummy: 22, front_black: 3, effective: 752, rear_black: 40, pitch: 6.50 um}
rows: !datasheet {dummy: 1, front_black: 12, effective: 582, rear_black: 2, pitch: 6.25 um}
tile: !assumed [CY, GM, CY, MG]  # the datasheet's pairs; which row comes first is not stated

# V1 and V2 define the high level. V1 and V3 are rated for the readout pulse.
gates: !derived
  V1: {rest: high, readout: true}
  V2: {rest: high}
  V3: {rest: low, readout: true}
  V4: {rest: low}

# V4 is rated against the H clocks, so it lies beside them.
electrodes: !derived [V4, V3, V2, V1]

limits: !datasheet
  supply: {min: 14.55 V, typical: 15.0 V, max: 15.45 V}
  vertical_low: {min: -8.0 V, typical: -7.0 V, max: -6.5 V}
  horizontal_swing: {min: 3.0 V, typical: 3.3 V, max: 5.25 V}
  reset_swing: {min: 3.0 V, typical: 3.3 V, max: 5.5 V}
  substrate_swing: {min: 21.0 V, typical: 22.0 V, max: 23.5 V}
  readout_pulse: {min: 2.3 us, typical: 2.5 us}
  substrate_pulse: {min: 1.5 us, typical: 1.8 us}
  reset_pulse: {min: 11 ns, typical: 13 ns}
  horizontal_pulse: {min: 26 ns, typical: 28.5 ns}
  horizontal_overlap: {min: 22 ns, typical: 26 ns}
  vertical_overlap: !derived {min: 250 ns}  # the longest fall time: an edge ends before the next
  gate_difference: {steady: 15 V, pulsed: 24 V, width: 10 us, duty: 0.1 %}

characteristics: !datasheet
  conditions:
    test_level: 200 mV
    sensitivity_shutter: 1/500 s
    accumulation: 1/50 s
    saturation_factor: 10
    smear_factor: 500
    dark_accumulation: !derived 1/50 s  # one field
    dark_temperature: 60 C
    mixed_rows: 2
  items:
    sensitivity: {min: 1800 mV, typical: 2250 mV}
    ratio_mg_g: {min: 0.93, max: 1.35}
    ratio_ye_cy: {min: 1.15, max: 1.48}
    saturation: {min: 1000 mV}
    smear: {typical: -110 dB, max: -93 dB}
    shading_centre: {max: 20 %}
    shading: {max: 25 %}
    uniformity_r: {max: 10 %}
    uniformity_b: {max: 10 %}
    dark_signal: {max: 2 mV}
    dark_shading: {max: 1 mV}
    flicker_y: {max: 2 %}
    flicker_r: {max: 5 %}
    flicker_b: {max: 5 %}
    line_crawl_r: {max: 3 %}
    line_crawl_g: {max: 3 %}
    line_crawl_b: {max: 3 %}
    line_crawl_w: {max: 3 %}
    lag: {max: 0.5 %}

# For the simulator alone. The datasheet gives no noise figure, and its spectral chart is lost.
physics: !assumed
  electron: 30 uV
  read_noise: 300 uV
  reset_noise: 1200 uV
  response:
    C: [{centre: 462 nm, width: 32 nm, height: 0.85}, {centre: 530 nm, width: 36 nm, height: 0.9}]
    Y: [{centre: 535 nm, width: 35 nm, height: 0.9}, {centre: 602 nm, width: 28 nm, height: 0.5}]
    G: [{centre: 535 nm, width: 36 nm, height: 0.9}]
    M: [{centre: 450 nm, width: 28 nm, height: 0.9}, {centre: 608 nm, width: 28 nm, height: 0.7}]

# Fitted to the response above. On a real camera, replace them by `interline calibrate`.
colour: !assumed
  - temperature: 3200 K
    from_xyz:
      C: [-0.6840, 1.6662, 1.1249]
      Y: [0.5986, 1.2506, 0.0196]
      G: [-0.5346, 1.4694, 0.2200]
      M: [1.5857, -0.7539, 0.4765]
  - temperature: 6500 K
    from_xyz:
      C: [-0.7320, 1.6067, 0.8950]
      Y: [0.0834, 1.4994, 0.0420]
      G: [-0.5675, 1.3796, 0.1519]
      M: [0.9674, -0.2778, 0.5155]

# The order of the edges follows the manual of the PULNiX TMC-6.
waveforms:
  shift: !assumed
    clocks: 72
    swing: {V3: [0, 45], V1: [9, 36], V4: [18, 63], V2: [27, 54]}
  read-pairs: !assumed  # V3 joins the well under V1 and V2
    clocks: 180
    swing: {V3: [0, 144]}
    readout: {V1 V3: [72, 108]}
  read-other-pairs: !assumed  # a shift that pauses with the well under V3, V4 and the next V1
    clocks: 180
    swing: {V3: [0, 144], V1: [9, 36], V4: [18, 162], V2: [27, 153]}
    readout: {V1 V3: [72, 108]}
  read-even-rows: !assumed
    clocks: 180
    swing: {V3: [0, 144]}
    readout: {V3: [72, 108]}
  read-odd-rows: !assumed
    clocks: 180
    swing: {V3: [0, 144]}
    readout: {V1: [72, 108]}

modes:
  field:
    frame_rate: !derived 25 Hz  # PAL
    height: !datasheet 582
    line: &line
      clocks: !derived 908  # 64 us
      blanking: !derived 76  # H1 is held for 5.38 us
      shift_start: !assumed 4
      substrate_pulse: !assumed [40, 66]
    fields:
      - rows: !derived {first: -2, period: 2, lines: [[0, 1]]}
        sequence:
          - {role: readout, waveform: read-pairs}
          - {role: header}
          - &output {role: output, lines: !derived 299, waveform: shift}
          - &trailer {role: trailer, waveform: shift}
          - &half-line {role: idle, clocks: !derived 454, waveform: shift}
          - &rest {role: idle, lines: !derived 10, waveform: shift}  # makes 312.5
      - rows: !derived {first: -1, period: 2, lines: [[0, 1]]}
        sequence:
          - {role: readout, waveform: read-other-pairs}
          - {role: header}
          - *output
          - *trailer
          - *half-line
          - *rest

  frame:
    frame_rate: !derived 25 Hz  # PAL
    height: !datasheet 582
    line: *line
    fields:
      - rows: !derived {first: -2, period: 2, lines: [[0]]}
        sequence:
          - {role: readout, waveform: read-even-rows}
          - {role: header}
          - *output
          - *trailer
          - *half-line
          - *rest
      - rows: !derived {first: -1, period: 2, lines: [[0]]}
        sequence:
          - {role: readout, waveform: read-odd-rows}
          - {role: header}
          - *output
          - *trailer
          - *half-line
          - *rest
