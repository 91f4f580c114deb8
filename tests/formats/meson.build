# SPDX-License-Identifier: MIT

gtests += {'formats': {'sources': files('dng_test.cpp', 'image_file_test.cpp',
                                        'output_file_test.cpp'),
                       'dependencies': [formats_dep]}}
