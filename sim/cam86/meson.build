# SPDX-License-Identifier: MIT

sim_sources += files('atmega.cpp', 'cam86.cpp', 'fifo.cpp', 'head.cpp', 'sequencer.cpp',
                     'stm32.cpp')
