# SPDX-License-Identifier: MIT

cli_sources = []
cli_deps = [daemon_dep]

subdir('sensor')

cli_dep = declare_dependency(dependencies : cli_deps)
cli_main = []
cli_main_deps = [cli_dep]
