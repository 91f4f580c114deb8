# SPDX-License-Identifier: MIT

usb_sources = files('bench.cpp', 'cam86_test.cpp', 'ft2232h.cpp', 'ft232h.cpp', 'gadget.cpp',
                    'usb_test.cpp')
usb_deps = [camera_dep, gmock_dep]
usb_depends = []
if get_option('indi').enabled()
    usb_sources += files('../../indi/client.cpp', 'cam86_indi_test.cpp')
    usb_deps += [libindi_dep, cpp.find_library('indiclient')]
    usb_depends += [indi_driver, indi_loopback]
endif

vm_tests += {'vm_usb': {
    'sources': usb_sources,
    'dependencies': usb_deps,
    'depends': usb_depends,
    'runs': {'6.1': ['--systemd', '--module', meson.current_source_dir() / '../board/kernel',
                     '--prepare', meson.current_source_dir() / 'install']},
    # scripts/test-usb runs them all.
    'filters': {'6.1': 'Rules.*:*PulledCable*/Usb:*Doctor*/RaspberryPi:Cam86OnUsb.*-*Indi*'},
}}
