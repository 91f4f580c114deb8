# SPDX-License-Identifier: MIT

gtests += {
    'gateware': {
        'sources': files('bitstream_test.cpp', 'modes_test.cpp', 'proof_test.cpp',
                         'random_test.cpp', 'twins.cpp'),
        'dependencies': [fpga_behaviour_dep, gateware_dep],
        'depends': [bitstream],
        'suite': 'rtl',
    },
}
