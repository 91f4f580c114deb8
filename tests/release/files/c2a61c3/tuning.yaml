# Measured by `interline tune`.
---
version: 1
sensor: tiny-interlaced
converter: adc
latency: 9
timing:
  rg: [-18.5 ns, 18.5 ns]
  sample_reset: [55.6 ns, 92.6 ns]
  sample_video: [111.1 ns, 129.6 ns]
  converter_clock: [92.6 ns, 111.1 ns, 129.6 ns, 203.7 ns]
answers:
  pairing: v1-first
first_row: 2
first_column: 0
tile: [MG, CY, GM, CY]
