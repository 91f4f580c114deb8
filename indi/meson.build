# SPDX-License-Identifier: MIT

# Its pkg-config file does not name the drivers' library. 2.0.0 still has the FITS keywords of 1.9.
libindi_dep = dependency('libindi', version : ['>= 1.9.9', '!= 2.0.0'], include_type : 'system')
libindi_folder = libindi_dep.get_variable('libdir')
version = meson.project_version().split('.')

indi_driver = executable(
    'indi_interline_ccd',
    files('cooling.cpp', 'driver.cpp', 'exposing.cpp', 'framing.cpp', 'main.cpp',
          'streaming.cpp'),
    cpp_args : ['-DINTERLINE_MAJOR=' + version[0], '-DINTERLINE_MINOR=' + version[1]],
    dependencies : [camera_dep, libindi_dep, cpp.find_library('indidriver', dirs : libindi_folder),
                    dependency('cfitsio', include_type : 'system')],
    override_options : quick_compile, install : true)

configure_file(input : 'indi_interline.xml.in', output : 'indi_interline.xml',
               configuration : {'version': version[0] + '.' + version[1]},
               install_dir : get_option('datadir') / 'indi')
install_man('indi_interline_ccd.1')
