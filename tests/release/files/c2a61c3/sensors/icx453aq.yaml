# SPDX-License-Identifier: MIT
# Sony ICX453AQ. No datasheet is known, so nothing here is tagged as from one.
#
# What is derived is counted from the firmware of the cam86 (axsdenied/cam86_fw) and its INDI
# driver (gehelem/indi_cam86_ccd), a camera that many amateurs have built. One step of that firmware
# is 5.1 us, here 20 clocks. Its readout and substrate pulses last 20 and 15 us. Ours are 8 us,
# since Sony's other datasheets allow no more than 10: that much differs from the working cameras.
---
version: 2
name: icx453aq
description: APS-C progressive scan, Bayer, 3000x2000 (no datasheet; the timing of the cam86)

pixel_clock: !derived 4 MHz
# The cam86 skips 48 samples before the picture and 84 after it, two for each column, and 12 lines.
columns: !derived
  dummy: !assumed 24
  front_black: !assumed 0
  effective: 3000
  rear_black: !assumed 42
  pitch: 7.8 um
rows: !derived
  dummy: !assumed 0
  front_black: !assumed 20
  effective: 2000
  rear_black: !assumed 4
  pitch: 7.8 um
weave: !derived [0, 1, 1, 0]
tile: !derived [RG, GB]

gates: !derived
  V1: {rest: high, readout: true}
  V2: {rest: high}
  V3: {rest: low, readout: true}
  V4: {rest: low}
electrodes: !derived [V4, V3, V2, V1]  # the one order in which the cam86's shift moves charge out

# Those of Sony's other interline sensors, widened to the cam86's clock drivers.
limits: !assumed
  supply: {min: 14.55 V, typical: 15 V, max: 15.45 V}
  vertical_low: {min: -8.4 V, typical: -8 V, max: -7 V}
  horizontal_swing: {min: 4.75 V, typical: 5 V, max: 6.5 V}
  reset_swing: {min: 4.75 V, typical: 5 V, max: 6.5 V}
  substrate_swing: {min: 21.5 V, typical: 23 V, max: 24 V}
  readout_pulse: {min: 2.3 us}
  substrate_pulse: {min: 1.5 us}
  reset_pulse: {min: 11 ns}
  horizontal_pulse: {min: 20 ns}
  horizontal_overlap: {min: 16 ns}
  vertical_overlap: {min: 2.5 us}
  gate_difference: {steady: 15 V, pulsed: 24 V, width: 10 us, duty: 0.1 %}

# Figures like the ICX205AK's, for the simulator. A real sensor that misses them is not faulty.
characteristics: !assumed
  conditions:
    test_level: 150 mV
    sensitivity_shutter: 1/100 s
    accumulation: 1/30 s
    saturation_factor: 20
    smear_factor: 500
    dark_accumulation: 1.6 s
    dark_temperature: 60 C
    mixed_rows: 1
  items:
    sensitivity: {min: 360 mV, typical: 450 mV}
    saturation: {min: 600 mV}
    ratio_r_g: {min: 0.4, typical: 0.55, max: 0.7}
    ratio_b_g: {min: 0.3, typical: 0.45, max: 0.6}
    dark_signal: {max: 16 mV}

# For the simulator alone. The filters, and so the matrices, are those assumed for the ICX205AK.
physics: !assumed
  electron: 20 uV
  read_noise: 150 uV
  reset_noise: 1000 uV
  response:
    R: [{centre: 603 nm, width: 28 nm, height: 1}, {centre: 530 nm, width: 50 nm, height: 0.05}]
    G: [{centre: 536 nm, width: 37 nm, height: 1}]
    B: [{centre: 460 nm, width: 30 nm, height: 1}]

colour: !assumed
  - temperature: 3200 K
    from_xyz:
      R: [0.9154, -0.3500, -0.1600]
      G: [-0.4878, 1.4235, 0.2113]
      B: [-0.0796, 0.1524, 0.8596]
  - temperature: 6500 K
    from_xyz:
      R: [0.5589, -0.0804, -0.0886]
      G: [-0.5343, 1.3515, 0.1482]
      B: [-0.0941, 0.1648, 0.7205]

waveforms:
  shift: !derived
    clocks: 160
    swing: {V3: [0, 100], V1: [20, 80], V4: [40, 140], V2: [60, 120]}
  # A shift, V1's pulse, and a second shift that pauses for V3's. The cam86 then moves V4 and V2
  # at once; here they are a step apart, as in its other shifts.
  read: !derived
    clocks: 420
    swing:
      V3: [[0, 100], [220, 360]]
      V1: [[20, 80], [240, 340]]
      V4: [[40, 140], [300, 400]]
      V2: [[60, 120], [320, 380]]
    readout: !assumed {V1: [168, 200], V3: [256, 288]}

modes:
  full:
    frame_rate: !derived 0.618 Hz  # by the counts below
    height: !derived 2000
    line: !derived
      clocks: !assumed 6372
      blanking: 164
      shift_start: 0
      substrate_pulse: !assumed [44, 76]
    fields:
      - rows: !derived {first: 2, period: 2, lines: [[0, 1]]}  # the readout has shifted once
        sequence:
          - {role: readout, waveform: read}
          - {role: header}
          - {role: output, lines: !derived 1012, waveform: shift}
          - {role: trailer, waveform: shift}
          - {role: idle, waveform: shift}
