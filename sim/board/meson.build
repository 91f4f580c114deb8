# SPDX-License-Identifier: MIT

sim_sources += files(
    'clamp.cpp',
    'converter.cpp',
    'converter_pauses.cpp',
    'fault_schedule.cpp',
    'ice40.cpp',
    'peltier.cpp',
    'sensor_head.cpp',
    'simulator.cpp',
    'supply.cpp',
)
