# SPDX-License-Identifier: MIT

measure_sources = files(
    'blemishes.cpp',
    'calibrating.cpp',
    'colour_fit.cpp',
    'dark_fit.cpp',
    'evidence.cpp',
    'files/file_evidence.cpp',
    'files/frame_set.cpp',
    'files/night.cpp',
    'formulas.cpp',
    'html_report.cpp',
    'items.cpp',
    'json_report.cpp',
    'masters.cpp',
    'photon_transfer.cpp',
    'procedure.cpp',
    'report.cpp',
    'screen.cpp',
    'stack.cpp',
    'workpiece.cpp',
)

measure_dep = declare_dependency(
    link_with : static_library('measure', measure_sources, dependencies : [camera_dep, json_dep]),
    dependencies : camera_dep)
