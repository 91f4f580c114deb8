# Measured by `interline tune`.
---
version: 1
sensor: tiny
converter: adc
latency: 7
timing:
  rg: [8.7 ns, 26.2 ns]
  sample_reset: [17.5 ns, 34.9 ns]
  sample_video: [52.4 ns, 69.8 ns]
  converter_clock: [34.9 ns, 52.4 ns, 69.8 ns, 87.3 ns]
first_row: 0
first_column: 0
