# SPDX-License-Identifier: MIT

alpaca_sources = files(
    'alpaca.cpp',
    'cooling.cpp',
    'device.cpp',
    'discovery.cpp',
    'framing.cpp',
    'image.cpp',
    'members.cpp',
    'protocol.cpp',
    'session.cpp',
)
