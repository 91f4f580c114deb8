# SPDX-License-Identifier: MIT

handmade_dep = declare_dependency(
    link_with : static_library('handmade', 'handmade.cpp', dependencies : sensor_db_dep))

gtests += {'formats': {'sources': files('destination_test.cpp', 'dng_test.cpp',
                                        'image_file_test.cpp', 'output_file_test.cpp'),
                       'dependencies': [formats_dep, handmade_dep]}}
