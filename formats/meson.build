# SPDX-License-Identifier: MIT

formats_sources = files(
    'blanks.cpp',
    'codecs.cpp',
    'conventions.cpp',
    'destination.cpp',
    'dng_colour.cpp',
    'dng_levels.cpp',
    'dng_opcodes.cpp',
    'dng_reader.cpp',
    'dng_writer.cpp',
    'fits.cpp',
    'fits_cards.cpp',
    'fits_file.cpp',
    'gzip.cpp',
    'image_file.cpp',
    'input_file.cpp',
    'jpeg.cpp',
    'keywords.cpp',
    'lossless_jpeg.cpp',
    'output_file.cpp',
    'png.cpp',
    'pnm.cpp',
    'raster.cpp',
    'ser.cpp',
    'tarball.cpp',
    'tiff.cpp',
    'tiff_directory.cpp',
    'tiff_file.cpp',
    'tiff_samples.cpp',
    'tiff_writer.cpp',
)

formats_deps = [
    sensor_db_dep,
    dependency('cfitsio', include_type : 'system'),
    dependency('libjpeg', include_type : 'system'),
    dependency('libpng', include_type : 'system'),
    dependency('libtiff-4', version : '>= 4.5', include_type : 'system'),
    dependency('zlib', include_type : 'system'),
]

formats_dep = declare_dependency(
    link_with : static_library('formats', formats_sources, dependencies : formats_deps),
    dependencies : formats_deps)
