# SPDX-License-Identifier: MIT

gtest_dep = dependency('gtest_main', include_type : 'system')
gmock_dep = dependency('gmock', include_type : 'system')

# Each folder adds its GoogleTest programs to this table:
#   gtests += {'name': {'sources': files(...), 'dependencies': [...]}}
# Optional keys: 'suite' (quick, rtl or vm), 'depends' and 'is_parallel'.
gtests = {}

test_env = environment({
    'INTERLINE_SOURCE_DIR': meson.project_source_root(),
    'INTERLINE_BUILD_DIR': meson.project_build_root(),
})

subdir('support')
subdir('base')
subdir('sensor_db')
subdir('formats')
subdir('pipeline')
subdir('sim/fpga')
subdir('fpga/link')
subdir('fpga/program')
subdir('sim/ccd')
subdir('sim/board')
subdir('camera')
subdir('cooler')
subdir('daemon')
subdir('cli')
subdir('modes')
subdir('tuning')
subdir('release')
subdir('fuzz')
if get_option('indi').enabled()
    subdir('indi')
endif
if get_option('rtl').enabled()
    subdir('fpga/rtl')
endif
if get_option('vm').enabled()
    subdir('vm')
endif
if get_option('bench').enabled()
    subdir('bench')
endif

foreach name, spec : gtests
    program = executable(name + '_test', spec['sources'],
                         dependencies : [spec['dependencies'], support_dep],
                         # Tests take longer to compile than to run.
                         override_options : quick_compile)
    test(name, program, protocol : 'gtest', env : test_env, timeout : 1500,
         suite : spec.get('suite', 'quick'), depends : spec.get('depends', []),
         is_parallel : spec.get('is_parallel', true))
endforeach
