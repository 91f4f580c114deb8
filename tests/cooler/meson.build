# SPDX-License-Identifier: MIT

gtests += {
    'cooler': {
        'sources': files('devices_test.cpp', 'guards_test.cpp', 'regulator_test.cpp'),
        'dependencies': camera_fixtures_dep,
        'depends': [interline, interlined],
    },
}
