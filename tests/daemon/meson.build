# SPDX-License-Identifier: MIT

gtests += {
    'daemon': {
        'sources': files('service_test.cpp', 'shared_source_test.cpp', 'shim/band_test.cpp',
                         'shim/shim_test.cpp', 'shim/stream_test.cpp'),
        'dependencies': [camera_fixtures_dep, daemon_dep],
        'depends': [interline, interlined],
    },
}
