# SPDX-License-Identifier: MIT

gtests += {'ccd': {'sources': files('ccd_test.cpp', 'star_field_test.cpp'),
                   'dependencies': sim_dep}}
