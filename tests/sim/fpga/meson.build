# SPDX-License-Identifier: MIT

fpga_bench_dep = declare_dependency(
    link_with : static_library('fpga_bench', 'bench.cpp', dependencies : sim_dep),
    dependencies : sim_dep)

# The gateware must pass the same tests.
fpga_behaviour_dep = declare_dependency(
    link_whole : static_library('fpga_behaviour', 'behaviour_test.cpp', 'fifo_test.cpp',
                                dependencies : [fpga_bench_dep, gtest_dep, precompiled_dep],
                                override_options : quick_compile),
    dependencies : fpga_bench_dep)

gtests += {
    'sim_fpga': {'sources': files('model_test.cpp'), 'dependencies': [fpga_behaviour_dep]},
}
