# SPDX-License-Identifier: MIT

gtests += {'shim': {'sources': files('shim_test.cpp'), 'dependencies': daemon_dep}}
