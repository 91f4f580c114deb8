# SPDX-License-Identifier: MIT

sim_sources += files(
    'core.cpp',
    'framer.cpp',
    'guards.cpp',
    'line_buffer.cpp',
    'model.cpp',
    'outputs.cpp',
    'trigger_input.cpp',
)

if get_option('rtl').enabled()
    subdir('verilated')
endif
