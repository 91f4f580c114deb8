# SPDX-License-Identifier: MIT

gtests += {'sensor_db': {
    'sources': files('document_test.cpp', 'sensor_test.cpp', 'srgb_test.cpp'),
    'dependencies': sensor_db_dep,
    'depends': interline,
}}
