# SPDX-License-Identifier: MIT

# Debian's opencv4.pc comes with a package that pulls in all of OpenCV.
opencv_dep = declare_dependency(
    compile_args : ['-isystem', '/usr/include/opencv4'],
    dependencies : [cpp.find_library('opencv_core'), cpp.find_library('opencv_imgproc')])

peers_dep = declare_dependency(
    link_with : static_library('peers', 'peers.cpp',
                               dependencies : [synthetic_dep, opencv_dep,
                                               dependency('libraw', include_type : 'system'),
                                               cpp.find_library('gomp')]),
    dependencies : synthetic_dep)

# Programs find the sensor files beside themselves.
run_command('ln', '-sfn', '../../sensor_db', meson.current_build_dir() / 'sensor_db', check : true)

executable('speed', 'speed.cpp', 'timing.cpp',
           dependencies : [peers_dep, live_path_dep, hwy_dep,
                           dependency('benchmark', include_type : 'system')])
executable('quality', 'quality.cpp', dependencies : [peers_dep, support_dep])
executable('train', 'training/scenes.cpp', 'training/train.cpp', 'training/trial.cpp',
           dependencies : synthetic_dep)
executable('fit_balance', 'training/fit_balance.cpp', dependencies : synthetic_dep)
