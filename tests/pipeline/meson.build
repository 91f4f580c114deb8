# SPDX-License-Identifier: MIT

synthetic_deps = [pipeline_dep, formats_dep]
synthetic_dep = declare_dependency(
    link_with : static_library('synthetic', 'lit_scenes.cpp', 'photographs.cpp', 'synthetic.cpp',
                               dependencies : [synthetic_deps, support_dep]),
    dependencies : synthetic_deps)

# Only the shared library, as a user's program has it, and its headers under their installed names.
run_command('mkdir', '-p', meson.current_build_dir() / 'interline', check : true)
run_command('ln', '-sfn', meson.project_source_root() / 'pipeline',
            meson.current_build_dir() / 'interline/pipeline', check : true)
pipeline_example = executable('develop_example', '../../docs/examples/develop.cpp',
                              include_directories : top_include, link_with : pipeline_shared)

gtests += {
    'pipeline': {
        'sources': files('colour_difference.cpp', 'complementary_test.cpp', 'corrections_test.cpp',
                         'kernels_test.cpp', 'loops_test.cpp', 'microscope_test.cpp',
                         'output_kernels_test.cpp', 'pictures_test.cpp', 'reference.cpp',
                         'reference_decoder.cpp', 'repeatability_test.cpp',
                         'sizes_test.cpp') + allocations_source,
        'dependencies': [synthetic_dep, hwy_dep],
        'depends': pipeline_example,
    },
    'pipeline_camera': {
        'sources': files('camera_test.cpp', 'colour_difference.cpp'),
        'dependencies': [synthetic_dep, camera_dep],
    },
}
