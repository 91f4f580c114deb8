# SPDX-License-Identifier: MIT

pipeline_dep = declare_dependency(dependencies : sensor_db_dep)
