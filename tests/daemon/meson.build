# SPDX-License-Identifier: MIT

daemon_fixtures_dep = declare_dependency(
    link_with : static_library('daemon_fixtures', 'fixtures.cpp',
                               dependencies : [daemon_dep, support_dep],
                               override_options : ['optimization=1']),
    dependencies : daemon_dep)

gtests += {
    'daemon': {
        'sources': files('board_file_test.cpp', 'byte_stream_test.cpp', 'doctor_test.cpp',
                         'fault_test.cpp', 'recording_test.cpp', 'service_test.cpp',
                         'source_test.cpp'),
        'dependencies': daemon_fixtures_dep,
        'depends': [interline, interlined],
    },
    # A program of its own, since it replaces operator new.
    'daemon_endurance': {
        'sources': files('endurance_test.cpp') + allocations_source,
        'dependencies': daemon_fixtures_dep,
    },
}
