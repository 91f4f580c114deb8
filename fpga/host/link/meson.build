# SPDX-License-Identifier: MIT

fpga_sources += files(
    'sequencer.cpp',
)
