# SPDX-License-Identifier: MIT

gtests += {
    'cam86': {
        'sources': files('checkup_test.cpp', 'commands_test.cpp', 'cooler_test.cpp',
                         'source_test.cpp', 'usb_test.cpp'),
        'dependencies': [camera_fixtures_dep, cli_test_dep],
        'depends': [interline, interlined],
    },
}
