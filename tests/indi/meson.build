# SPDX-License-Identifier: MIT

indi_loopback = shared_module('loopback', 'loopback.cpp', override_options : ['b_sanitize=none'])

gtests += {
    'indi': {
        'sources': files('client.cpp', 'driver_test.cpp', 'routes_test.cpp', 'stream_test.cpp'),
        'dependencies': [camera_fixtures_dep, libindi_dep,
                         cpp.find_library('indiclient', dirs : libindi_folder)],
        'depends': [interline, interlined, indi_driver, indi_loopback],
    },
}
