# SPDX-License-Identifier: MIT

sim_sources = []
sim_deps = [fpga_dep]

subdir('ccd')
subdir('fpga')
subdir('board')
subdir('cam86')

# These let its loops over pixels run in vectors, and change no result.
sim_args = cpp.get_supported_arguments('-fno-math-errno', '-fno-trapping-math',
                                       '-fvect-cost-model=dynamic')

sim_dep = declare_dependency(
    link_with : static_library('sim', sim_sources, cpp_args : sim_args, dependencies : sim_deps),
    dependencies : sim_deps)
