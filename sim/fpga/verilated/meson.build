# SPDX-License-Identifier: MIT

verilator = find_program('verilator')
verilator_include = run_command(verilator, '--getenv', 'VERILATOR_ROOT',
                                check : true).stdout().strip() / 'include'

# Any warning of the linter fails the build.
verilated = custom_target(
    input : rtl_simulation_sources,
    output : ['Vinterline.h', 'Vinterline__ALL.a'],
    command : [verilator, '--cc', '--build', '-Wall', '-O3', '--x-assign', '0', '--x-initial', '0',
               '--no-skip-identical', '--output-split', '0', '-MAKEFLAGS', '-s OPT_FAST=-O2',
               '--top-module', 'interline', '--Mdir', '@OUTDIR@', '@INPUT@'])

verilator_dep = declare_dependency(
    compile_args : ['-isystem', verilator_include, '-isystem', verilator_include / 'vltstd'],
    dependencies : threads_dep)
verilator_runtime = static_library(
    'verilator', verilator_include / 'verilated.cpp', verilator_include / 'verilated_threads.cpp',
    dependencies : verilator_dep, override_options : ['optimization=0', 'warning_level=0'],
    cpp_args : '-Wno-non-virtual-dtor')

gateware_dep = declare_dependency(
    link_with : [static_library('gateware', 'gateware.cpp', verilated[0],
                                dependencies : [verilator_dep, fpga_dep]),
                 verilated[1], verilator_runtime],
    dependencies : [fpga_dep, threads_dep])
