# SPDX-License-Identifier: MIT

gtests += {
    'release': {
        'sources': files('files_test.cpp', 'socket_test.cpp'),
        'dependencies': [camera_dep, json_dep, dependency('zlib', include_type : 'system')],
        'depends': [interline, interlined],
    },
}

if get_option('indi').enabled()
    gtests += {
        'release_indi': {
            'sources': files('indi_test.cpp'),
            'dependencies': [libindi_dep, cpp.find_library('indiclient')],
            'depends': [indi_driver],
        },
    }
endif

# It builds programs with this machine's plain compiler, as a user does.
if not meson.is_cross_build() and get_option('b_sanitize') == 'none'
    gtests += {
        'library': {
            'sources': files('library_test.cpp'),
            'dependencies': [],
            'depends': [interline, interlined, pipeline_shared],
        },
    }
    # Only so that the linter knows how to compile it. The link stands in for installed headers.
    installed = meson.current_build_dir() / 'interline'
    run_command('mkdir', '-p', installed, check : true)
    run_command('ln', '-sfn', meson.project_source_root() / 'base', installed / 'base', check : true)
    executable('client', 'client.cpp', build_by_default : false, link_with : pipeline_shared,
               include_directories : [top_include, include_directories('../../pipeline/library')])
endif
