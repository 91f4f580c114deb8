# SPDX-License-Identifier: MIT

sim_sources = []
sim_deps = [fpga_dep]

subdir('ccd')
subdir('fpga')
subdir('board')

sim_dep = declare_dependency(
    link_with : static_library('sim', sim_sources, dependencies : sim_deps),
    dependencies : sim_deps)
