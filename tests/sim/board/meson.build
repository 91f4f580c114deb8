# SPDX-License-Identifier: MIT

gtests += {'sim_board': {'sources': files('supply_test.cpp'), 'dependencies': sim_dep}}
