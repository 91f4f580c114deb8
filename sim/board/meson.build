# SPDX-License-Identifier: MIT

sim_sources += files('board.cpp', 'converter.cpp', 'fault_schedule.cpp', 'ice40.cpp',
                     'sensor_head.cpp', 'supply.cpp')
