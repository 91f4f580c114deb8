# SPDX-License-Identifier: MIT

gtests += {'formats': {'sources': files('image_file_test.cpp', 'output_file_test.cpp'),
                       'dependencies': [formats_dep]}}
