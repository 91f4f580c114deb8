# SPDX-License-Identifier: MIT

# For scripts/test-cam86-firmware. It needs a firmware, so CI only compiles it.
simavr_dep = dependency('simavr', include_type : 'system', required : false)
if simavr_dep.found()
    executable('cam86_firmware_test',
               files('driver_test.cpp', 'emulator.cpp', 'model_test.cpp', 'thermometer.cpp'),
               dependencies : [camera_dep, simavr_dep, support_dep, precompiled_dep],
               override_options : quick_compile)
endif
