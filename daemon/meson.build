# SPDX-License-Identifier: MIT

json_dep = dependency('nlohmann_json', include_type : 'system')

daemon_sources = files(
    'board/bitstream.cpp',
    'board/board_spec.cpp',
    'board/converter.cpp',
    'board/power.cpp',
    'board/real.cpp',
    'board/rig.cpp',
    'board/suitability.cpp',
    'camera/camera.cpp',
    'control/capture.cpp',
    'control/client.cpp',
    'control/protocol.cpp',
    'control/server.cpp',
    'control/socket.cpp',
    'doctor/black_level.cpp',
    'doctor/bus.cpp',
    'doctor/doctor.cpp',
    'ports/byte_stream.cpp',
    'ports/gpio_chip_v1.cpp',
    'ports/gpio_chip_v2.cpp',
    'ports/gpio_lines.cpp',
    'ports/spidev.cpp',
    'ports/v4l2_receiver.cpp',
    'service/config.cpp',
    'source/board_run.cpp',
    'source/board_source.cpp',
    'source/encoding.cpp',
    'source/frame_reader.cpp',
    'source/frame_source.cpp',
    'source/health_log.cpp',
    'source/open.cpp',
    'source/recording.cpp',
    'source/shared_source.cpp',
    'system/descriptor.cpp',
    'system/log.cpp',
)
daemon_deps = [fpga_dep, pipeline_dep, threads_dep]
daemon_private_deps = [
    dependency('boost', include_type : 'system'),
    dependency('libgpiod', version : '>= 1.6', include_type : 'system'),
    dependency('libv4l2', include_type : 'system'),
    dependency('spdlog', include_type : 'system'),
    dependency('zlib', include_type : 'system'),
    json_dep,
]

if with_simulator
    daemon_sources += files('board/simulated.cpp')
    daemon_deps += [sim_dep, declare_dependency(compile_args : '-DINTERLINE_SIMULATOR')]
endif

subdir('calibration')
subdir('shim')

daemon_dep = declare_dependency(
    link_with : static_library('daemon', daemon_sources,
                               dependencies : daemon_deps + daemon_private_deps,
                               cpp_args : '-DINTERLINE_DEFAULT_SENSOR="icx205ak"'),
    dependencies : daemon_deps)

daemon_main = files('main.cpp', 'service/service.cpp')
daemon_main_deps = [
    daemon_dep,
    declare_dependency(compile_args : '-DINTERLINE_VERSION="@0@"'.format(meson.project_version())),
    dependency('boost', include_type : 'system'),
    dependency('CLI11', include_type : 'system'),
    dependency('libsystemd', include_type : 'system'),
]
