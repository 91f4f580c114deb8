# SPDX-License-Identifier: MIT

sim_sources += files('amplifier.cpp', 'ccd.cpp', 'fixed_pattern.cpp', 'horizontal_register.cpp',
                     'integrator.cpp', 'noise.cpp', 'photodiodes.cpp', 'resampler.cpp', 'scene.cpp',
                     'sense_node.cpp', 'spectrum.cpp', 'star_field.cpp', 'traits.cpp',
                     'vertical_register.cpp')
