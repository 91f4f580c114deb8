# SPDX-License-Identifier: MIT

# Its pkg-config file names no library. Version 2 writes FITS keywords in another way.
libindi_dep = dependency('libindi', version : ['>= 1.9.9', '< 2'], include_type : 'system')
version = meson.project_version().split('.')

indi_driver = executable(
    'indi_interline_ccd',
    files('cooling.cpp', 'driver.cpp', 'exposer.cpp', 'exposing.cpp', 'main.cpp'),
    cpp_args : ['-DINTERLINE_MAJOR=' + version[0], '-DINTERLINE_MINOR=' + version[1]],
    dependencies : [camera_dep, libindi_dep, cpp.find_library('indidriver'),
                    dependency('cfitsio', include_type : 'system')],
    override_options : quick_compile, install : true)

configure_file(input : 'indi_interline.xml.in', output : 'indi_interline.xml',
               configuration : {'version': version[0] + '.' + version[1]},
               install_dir : get_option('datadir') / 'indi')
install_man('indi_interline_ccd.1')
