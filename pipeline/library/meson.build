# SPDX-License-Identifier: MIT
# libinterline-pipeline, for other programs. It is made of the objects that ours use.

exports = meson.current_source_dir() / 'exports.map'
pipeline_shared = shared_library(
    'interline-pipeline', version : meson.project_version(), install : true,
    link_whole : pipeline_libs,
    link_args : '-Wl,--version-script=' + exports, link_depends : exports,
    dependencies : pipeline_deps)

public_headers = {
    'base': ['error.h'],
    'sensor_db': ['frame_layout.h', 'mosaic.h'],
    'pipeline': ['auto_exposure.h', 'auto_white_balance.h', 'image.h', 'pipeline.h',
                 'sensor_file.h', 'settings.h', 'source.h', 'statistics.h', 'still.h'],
}

# Installed headers name each other in full, so that a user's own base/error.h is not taken.
foreach folder, headers : public_headers
    foreach header : headers
        custom_target(
            input : meson.project_source_root() / folder / header, output : header, capture : true,
            command : ['sed', '/^#include "/{s|"|<interline/|;s|"|>|}', '@INPUT@'],
            install : true, install_dir : get_option('includedir') / 'interline' / folder)
    endforeach
endforeach
install_headers('sensor_db/error.h', subdir : 'interline/sensor_db')
install_data('../../docs/examples/develop.cpp',
             install_dir : get_option('datadir') / 'doc/interline/examples')

# The second folder is for programs that include <pipeline/pipeline.h>.
import('pkgconfig').generate(name : 'interline-pipeline', subdirs : ['.', 'interline'],
                             description : 'From raw CCD samples to pictures',
                             libraries : ['-L${libdir}', '-linterline-pipeline'])
