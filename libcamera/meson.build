# SPDX-License-Identifier: LGPL-2.1-or-later
# Builds interline/ outside libcamera's tree, as a library to preload.

libcamera_dep = dependency('libcamera', version : '>= 0.0.3', include_type : 'system',
                           required : get_option('libcamera'))
if not libcamera_dep.found()
    subdir_done()
endif

libcamera_source = get_option('libcamera_source')
if libcamera_source == ''
    fetched = run_command('fetch-source', check : false)
    assert(fetched.returncode() == 0, fetched.stderr().strip())
    libcamera_source = fetched.stdout().strip()
endif
assert(import('fs').is_dir(libcamera_source / 'include/libcamera/internal'),
       libcamera_source + ' is not the absolute path of a libcamera source tree')

libcamera_internal_sources = []
libcamera_deps = [libcamera_dep]
subdir('interline')
subdir('linux')

handler_folder = get_option('prefix') / get_option('libdir') / 'interline'
libcamera_handler = shared_library(
    'pipeline-interline', libcamera_internal_sources,
    name_prefix : '',
    cpp_args : ['-DLIBCAMERA_BASE_PRIVATE', '-isystem' + libcamera_source / 'include'],
    dependencies : libcamera_deps,
    install : true, install_dir : handler_folder)

configure_file(input : 'interline-libcamera.in', output : 'interline-libcamera',
               configuration : {
                   'folder': handler_folder,
                   'handler': 'pipeline-interline.so',
                   'libcamera': libcamera_dep.version(),
                   'version': meson.project_version(),
               },
               install_dir : get_option('bindir'))

# Beside the other programs, where scripts/vm has it on the PATH.
run_command('ln', '-sfn', 'libcamera/interline-libcamera', meson.project_build_root(), check : true)
install_man('interline-libcamera.1')
