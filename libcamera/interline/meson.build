# SPDX-License-Identifier: LGPL-2.1-or-later

libcamera_internal_sources += files([
    'capture.cpp',
    'configuration.cpp',
    'controls.cpp',
    'interline.cpp',
    'video.cpp',
])
