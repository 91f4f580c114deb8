# SPDX-License-Identifier: MIT

formats_deps = [sensor_db_dep]

formats_dep = declare_dependency(
    link_with : static_library('formats', files('output_file.cpp'), dependencies : formats_deps),
    dependencies : formats_deps)
