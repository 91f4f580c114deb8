# SPDX-License-Identifier: MIT

still_sources = files(
    'calibration/calibration.cpp',
    'calibration/correction.cpp',
    'calibration/fit.cpp',
    'calibration/library.cpp',
    'calibration/store.cpp',
    'develop/batch.cpp',
    'develop/developer.cpp',
    'develop/glow.cpp',
    'develop/linear_output.cpp',
    'develop/rendering.cpp',
    'develop/sky.cpp',
    'develop/stars.cpp',
    'develop/white.cpp',
    'files/encoding.cpp',
    'files/frame_kind.cpp',
    'files/image_input.cpp',
    'files/input.cpp',
    'files/overscan.cpp',
    'files/raw_still.cpp',
    'files/recording.cpp',
    'linear_image.cpp',
    'shot.cpp',
)

still_deps = [formats_dep, pipeline_dep]
still_dep = declare_dependency(
    link_with : static_library('still', still_sources,
                               dependencies : [still_deps, json_dep,
                                               dependency('libdeflate', include_type : 'system')]),
    dependencies : still_deps)
