# SPDX-License-Identifier: MIT
# These need no test library and no peer, so that a cross build can have them. All are on demand.

ftdi_stand_in_dep = disabler()
if with_ftdi
    ftdi_stand_in_dep = declare_dependency(
        link_with : static_library('ftdi_stand_in', 'ftdi_stand_in.cpp',
                                   dependencies : [camera_dep, ftdi_deps],
                                   build_by_default : false))
endif

live_path_dep = declare_dependency(
    link_with : static_library('live_path', 'live_path.cpp', dependencies : camera_dep,
                               build_by_default : false),
    dependencies : [camera_dep, ftdi_stand_in_dep])
executable('live', 'live.cpp', dependencies : live_path_dep, build_by_default : false)
if is_variable('live_dep')
    executable('preview', 'preview.cpp', dependencies : live_dep, build_by_default : false)
endif

if add_languages('cpp', native : true, required : false)
    shared_module('count_plugin', 'count_plugin.cpp', name_prefix : '', native : true,
                  build_by_default : false)
endif
