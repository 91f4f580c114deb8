# SPDX-License-Identifier: MIT

# Commands register themselves, so they go into the program. What they call is a library,
# which the tests use too.
cli_main = files('calibrate.cpp', 'capture.cpp', 'develop.cpp', 'main.cpp', 'measure.cpp')
cli_sources = files(
    'calibrate/chart.cpp',
    'calibrate/masters.cpp',
    'command.cpp',
    'frames/calibrated.cpp',
    'frames/destination.cpp',
    'frames/image_input.cpp',
    'frames/input.cpp',
    'frames/picture.cpp',
    'frames/raw_file.cpp',
    'frames/shot.cpp',
    'frames/station.cpp',
    'interrupt.cpp',
    'measure/bench.cpp',
    'measure/blemishes.cpp',
    'measure/evidence.cpp',
    'measure/formulas.cpp',
    'measure/frame_files.cpp',
    'measure/html_report.cpp',
    'measure/items.cpp',
    'measure/json_report.cpp',
    'measure/photon_transfer.cpp',
    'measure/plane.cpp',
    'measure/plot.cpp',
    'measure/procedure.cpp',
    'measure/report.cpp',
    'measure/screen.cpp',
    'progress.cpp',
)
cli_deps = [daemon_dep, formats_dep, json_dep]

subdir('sensor')
subdir('service')

cli_dep = declare_dependency(
    link_with : static_library('cli', cli_sources, dependencies : cli_deps,
                               cpp_args : '-ffunction-sections'),
    link_args : '-Wl,--gc-sections',
    compile_args : '-DINTERLINE_VERSION="@0@"'.format(meson.project_version()),
    dependencies : cli_deps)
cli_main_deps = [cli_dep, dependency('CLI11', include_type : 'system')]
