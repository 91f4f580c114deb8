# SPDX-License-Identifier: MIT

daemon_sources += files('calibration.cpp', 'store.cpp')
daemon_deps += formats_dep
