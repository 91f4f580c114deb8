# SPDX-License-Identifier: MIT

daemon_sources = []
daemon_deps = [fpga_dep, pipeline_dep, threads_dep]
if with_simulator
    daemon_deps += sim_dep
endif

subdir('shim')

daemon_dep = declare_dependency(dependencies : daemon_deps)
daemon_main = []
daemon_main_deps = [daemon_dep]
