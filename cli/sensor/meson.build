# SPDX-License-Identifier: MIT

cli_main += files('check.cpp', 'sensors.cpp', 'timing.cpp')
cli_sources += files('chart.cpp', 'plot.cpp', 'vcd.cpp')
cli_deps += [json_dep]
