# SPDX-License-Identifier: MIT

sensor_db_dep = declare_dependency(
    link_with : static_library('sensor_db', files('mosaic.cpp'), include_directories : top_include,
                               dependencies : fmt_dep),
    include_directories : top_include,
    dependencies : fmt_dep)
