# SPDX-License-Identifier: MIT

daemon_sources += files(
    'controls.cpp',
    'description.cpp',
    'endpoint.cpp',
    'offers.cpp',
    'shim.cpp',
    'stream.cpp',
)
