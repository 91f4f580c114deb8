# SPDX-License-Identifier: MIT

gtests += {'sim_cam86': {'sources': files('cam86_test.cpp'), 'dependencies': sim_dep}}
