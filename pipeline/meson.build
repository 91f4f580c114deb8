# SPDX-License-Identifier: MIT

hwy_dep = declare_dependency(
    dependencies : dependency('libhwy', include_type : 'system'),
    compile_args : [
        # Kernels keep vectors in structures, which those of no fixed size forbid.
        '-DHWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)',
        # Highway's NEON code names half floats, which GCC for 32-bit ARM has only on request.
        host_machine.cpu_family() == 'arm' ? ['-mfp16-format=ieee'] : [],
        # Every arm64 has NEON, but Highway 1.0 looks for AES too, and warns on a Raspberry Pi 4.
        host_machine.cpu_family() == 'aarch64' ? ['-DHWY_COMPILE_ONLY_STATIC'] : [],
    ])

pipeline_args = [
    # Every target and every processor must round alike.
    '-ffp-contract=off',
    # Kernels read pairs of 16-bit words as one of 32.
    '-fno-strict-aliasing',
]

pipeline_sources = files(
    'analysis/analysis.cpp',
    'analysis/black_level.cpp',
    'analysis/highlights.cpp',
    'analysis/light_estimator.cpp',
    'analysis/line_balance.cpp',
    'analysis/line_reader.cpp',
    'analysis/meter.cpp',
    'analysis/peak_meter.cpp',
    'analysis/smear.cpp',
    'auto_exposure.cpp',
    'auto_white_balance.cpp',
    'colour/colour_model.cpp',
    'colour/filter_design.cpp',
    'colour/matrix.cpp',
    'colour/pattern.cpp',
    'colour/srgb_curve.cpp',
    'colour/white.cpp',
    'complementary/line_model.cpp',
    'complementary/recipes.cpp',
    'engine/chain.cpp',
    'engine/load.cpp',
    'engine/plane.cpp',
    'engine/workers.cpp',
    'image.cpp',
    'origin.cpp',
    'output/column_table.cpp',
    'output/resampling.cpp',
    'output/route.cpp',
    'output/slice.cpp',
    'pipeline.cpp',
    'sensor_file.cpp',
    'settings.cpp',
    'source.cpp',
    'stages/context.cpp',
    'stages/defect_map.cpp',
    'stages/filter_bank.cpp',
    'stages/fixed_pattern.cpp',
    'stages/front_end.cpp',
    'still.cpp',
    'white_area.cpp',
)

# Highway compiles each of these once for every instruction set, by having it include itself.
kernel_sources = files(
    'analysis/line_kernels.cpp',
    'complementary/decoder.cpp',
    'complementary/fields.cpp',
    'output/packer.cpp',
    'output/scaler.cpp',
    'stages/bayer_best.cpp',
    'stages/bayer_fast.cpp',
    'stages/defects.cpp',
    'stages/detail.cpp',
    'stages/general_demosaic.cpp',
    'stages/levels.cpp',
    'stages/motion.cpp',
    'stages/roots.cpp',
    'stages/tone.cpp',
)

pipeline_deps = [sensor_db_dep, hwy_dep, threads_dep]
pipeline_libs = [
    static_library('pipeline', pipeline_sources, cpp_args : pipeline_args,
                   dependencies : pipeline_deps),
    static_library('kernels', kernel_sources, cpp_args : pipeline_args,
                   dependencies : pipeline_deps, override_options : ['unity=off']),
]

pipeline_dep = declare_dependency(link_with : pipeline_libs,
                                  dependencies : [sensor_db_dep, threads_dep])

subdir('library')
