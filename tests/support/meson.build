# SPDX-License-Identifier: MIT

# Replaces operator new, for the programs that count allocations.
allocations_source = files('allocations.cpp')

support_deps = [gtest_dep, gmock_dep, sensor_db_dep]
support_dep = declare_dependency(
    link_with : static_library('support', files('child.cpp', 'files.cpp', 'process.cpp'),
                               dependencies : [support_deps, precompiled_dep],
                               override_options : quick_compile),
    dependencies : support_deps)
