# SPDX-License-Identifier: MIT

live_sources = files('cells.cpp', 'focus.cpp', 'sharpness.cpp', 'spots.cpp', 'stars.cpp',
                     'stretch.cpp', 'viewfinder.cpp')

# Its plain loops over every pixel are vectorised only from this level up.
live_dep = declare_dependency(
    link_with : static_library(
        'live', live_sources, dependencies : camera_dep,
        cpp_args : ['-fno-math-errno', '-funroll-loops'],
        override_options : get_option('optimization') == '2' ? ['optimization=3'] : []),
    dependencies : camera_dep)
