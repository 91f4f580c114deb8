# SPDX-License-Identifier: MIT

gtests += {
    'fpga_link': {
        'sources': files('driver_test.cpp', 'stream_test.cpp'),
        'dependencies': [fpga_bench_dep, cpp.find_library('rapidcheck')],
    },
}
