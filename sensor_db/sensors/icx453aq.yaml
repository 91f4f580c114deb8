# SPDX-License-Identifier: MIT
# Sony ICX453AQ. No datasheet is known, so nothing here is tagged as from one.
#
# What is derived is counted from the firmware of the cam86 (axsdenied/cam86_fw), its schematic and
# its drivers (gehelem/indi_cam86_ccd), a camera that many amateurs have built. One step of that
# firmware is 5.125 us, here 20 clocks.
---
version: 3
name: icx453aq
description: APS-C progressive scan, Bayer, 3000x2000 (no datasheet; the timing of the cam86)

pixel_clock: !derived 4 MHz
# The cam86 and the Cam87 join the last gate, LH, to H2, and reset while it is high.
last_phase: !derived H2

# The effective pixels are the cam86's picture. It skips 48 cells, two for each column, and its
# drivers drop 4 words more, of which 3 are the AD9826's latency. It skips 24 rows.
#
# At least 3032x2016 are lit (INDI's sxccd.cpp), and no source says where. So the margins are wide,
# and `interline tune` measures them. BellssGit/ICX453_CCD_Mirrorless_Camera reads 6248 cells in a
# line, and leaves out two lines to be rid of black ones.
lead_cells: !derived 1
columns: !derived
  dummy: !assumed 24
  front_black: !assumed 0
  effective: 3000
  rear_margin: !assumed 56
  rear_black: !assumed 42
  pitch: 7.8 um
rows: !derived
  dummy: !assumed 0
  front_black: !assumed 4
  front_margin: !assumed 20
  effective: 2000
  rear_margin: !assumed 6
  rear_black: !assumed 0
  pitch: 7.8 um
# As in the cam86's drivers. sxccd.cpp has it for one model, and [0, 1, 0, 1] for the others.
weave: !assumed [0, 1, 1, 0]
# As in the designer's viewer, the ASCOM driver and the Cam87's INDI driver. The cam86's has RGGB.
tile: !assumed [GR, BG]

gates: !derived
  V1: {rest: high, readout: true}
  V2: {rest: high}
  V3: {rest: low, readout: true}
  V4: {rest: low}
electrodes: !derived [V4, V3, V2, V1]  # the one order in which the cam86's shift moves charge out

# Those of Sony's other interline sensors, widened to the cam86's clock drivers and pulses.
limits: !assumed
  supply: {min: 14.55 V, typical: 15 V, max: 15.45 V}
  vertical_low: {min: -8.4 V, typical: -8 V, max: -7 V}
  horizontal_swing: {min: 4.75 V, typical: 5 V, max: 6.5 V}
  reset_swing: {min: 4.75 V, typical: 5 V, max: 6.5 V}
  substrate_swing: {min: 21.5 V, typical: 23 V, max: 24 V}
  readout_pulse: {min: 2.3 us}
  substrate_pulse: {min: 1.5 us, max: 16 us}
  reset_pulse: {min: 11 ns}
  horizontal_pulse: {min: 20 ns}
  horizontal_overlap: {min: 16 ns}
  vertical_overlap: {min: 2.5 us}
  gate_difference: {steady: 15 V, pulsed: 24 V, width: 21 us, duty: 0.1 %}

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
  # A shift, V1's pulse, and a second shift that pauses for V3's. Each pulse lasts 20.5 us. The
  # cam86 moves some pins at once; here they are apart, as in its other shifts.
  read: !derived
    clocks: 500
    swing:
      V3: [[0, 100], [250, 440]]
      V1: [[20, 80], [270, 420]]
      V4: [[40, 140], [380, 480]]
      V2: [[60, 120], [400, 460]]
    readout: {V1: [160, 242], V3: [278, 360]}

modes:
  full:
    frame_rate: !derived 0.606 Hz  # by the counts below
    height: !derived 2000
    line: !derived
      clocks: !assumed 6480
      blanking: 164
      shift_start: 0
      substrate_pulse: [40, 102]  # 15.5 us, for the cam86's 15.4
    fields:
      - rows: !derived {first: 2, period: 2, lines: [[0, 1]]}  # the readout has shifted once
        sequence:
          - {role: readout, waveform: read}
          - {role: header}
          - {role: output, lines: !derived 1014, waveform: shift}
          - {role: trailer, waveform: shift}
          # That other camera reads 1024 lines. Any that this file lacks must not stay behind.
          - {role: idle, waveform: shift, repeats: !assumed 10}
