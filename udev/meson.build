# SPDX-License-Identifier: MIT

# Under the prefix: systemd and udev also read /usr/local/lib.
install_data('70-interline.rules', install_dir : 'lib/udev/rules.d')
install_data('sysusers.conf', rename : 'interline.conf', install_dir : 'lib/sysusers.d')
configure_file(input : 'interlined@.service.in', output : 'interlined@.service',
               configuration : {'bindir': get_option('prefix') / get_option('bindir')},
               install_dir : 'lib/systemd/system')
install_subdir('examples', install_dir : get_option('datadir') / 'doc/interline')
