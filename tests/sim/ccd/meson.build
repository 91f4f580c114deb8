# SPDX-License-Identifier: MIT

gtests += {'ccd': {'sources': files('ccd_test.cpp'), 'dependencies': sim_dep}}
