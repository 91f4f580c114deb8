# SPDX-License-Identifier: MIT

cli_main += files('doctor.cpp', 'status.cpp')
