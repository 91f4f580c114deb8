# SPDX-License-Identifier: MIT

vm_tests += {'vm_libcamera': {
    'sources': files('applications_test.cpp', 'client.cpp', 'handler_test.cpp',
                     'streams_test.cpp'),
    'dependencies': libcamera_dep,
    'depends': libcamera_handler,
    'runs': {'6.1': ['--bare', '--udev']},
}}
