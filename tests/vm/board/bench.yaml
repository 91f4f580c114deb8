# SPDX-License-Identifier: MIT
# The board that the test module provides. Lines go by name or by offset.
---
version: 1
sensor: icx077ak.yaml
substrate_code: A
oscillator: 27 MHz
bitstream: bench.bin
rails: {positive: 15 V, negative: -8 V, horizontal: 5 V, reset: 5 V, substrate: 7.75 V}
converter: {type: adc, bits: 12, latency: 7, range: 2 V, max_rate: 65 MHz, input_gain: 2}
spi: {device: /dev/spidev0.0}
gpio:
  positive_rail: VH_EN
  negative_rail: VL_EN
  clock_enable: {chip: gpiochip0, name: CLK_EN}
  reset: {chip: /dev/gpiochip0, offset: 3, active_low: true}
  config_reset: {name: CRESET_B, active_low: true}
  config_done: CDONE
  positive_good: VH_GOOD
  negative_good: VL_GOOD
  interrupt: IRQ
stream: {type: v4l2, device: /dev/video20, bus_width: 12}
