# SPDX-License-Identifier: LGPL-2.1-or-later

libcamera_internal_sources += files([
    'capture.cpp',
    'configuration.cpp',
    'controls.cpp',
    'converter.cpp',
    'copier.cpp',
    'interline.cpp',
    'video.cpp',
])

libcamera_deps += [meson.get_compiler('cpp').find_library('yuv', has_headers : 'libyuv.h')]
