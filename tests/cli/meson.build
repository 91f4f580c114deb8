# SPDX-License-Identifier: MIT

cli_test_dep = declare_dependency(
    link_with : static_library('cli_fixture', 'fixture.cpp',
                               dependencies : [formats_dep, support_dep, precompiled_dep],
                               override_options : quick_compile),
    compile_args : '-DINTERLINE_VERSION="@0@"'.format(meson.project_version()),
    dependencies : [measure_dep, json_dep])

gtests += {
    'cli_frames': {
        'sources': files('capture_test.cpp', 'develop_test.cpp', 'manual_test.cpp'),
        'dependencies': [cli_test_dep],
        'depends': [interline, interlined],
    },
    'cli_microscope': {
        'sources': files('microscope_test.cpp'),
        'dependencies': [cli_test_dep],
        'depends': [interline, interlined],
    },
    'cli_files': {
        'sources': files('batch_test.cpp', 'foreign_test.cpp', 'night_test.cpp',
                         'video_test.cpp'),
        'dependencies': [cli_test_dep, handmade_dep],
        'depends': [interline],
    },
    'cli_measuring': {
        'sources': files('calibrate_test.cpp', 'measure_test.cpp'),
        'dependencies': [cli_test_dep],
        'depends': [interline, interlined],
    },
}
