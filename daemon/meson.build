# SPDX-License-Identifier: MIT

daemon_sources = files(
    'control/frame_feed.cpp',
    'control/record_outbox.cpp',
    'control/server.cpp',
    'control/still_outbox.cpp',
    'service/config.cpp',
    'service/shared_source.cpp',
    'shim/band.cpp',
    'shim/controls.cpp',
    'shim/description.cpp',
    'shim/endpoint.cpp',
    'shim/offers.cpp',
    'shim/raw_appendix.cpp',
    'shim/shim.cpp',
    'shim/stream.cpp',
)

daemon_dep = declare_dependency(
    link_with : static_library('daemon', daemon_sources, override_options : quick_compile,
                               dependencies : [camera_dep,
                                               dependency('boost', include_type : 'system')]),
    dependencies : camera_dep)

daemon_main = files('main.cpp', 'service/service.cpp')
daemon_main_deps = [
    daemon_dep,
    declare_dependency(compile_args : '-DINTERLINE_VERSION="@0@"'.format(meson.project_version())),
    dependency('boost', include_type : 'system'),
    dependency('CLI11', include_type : 'system'),
    dependency('libsystemd', include_type : 'system'),
]
