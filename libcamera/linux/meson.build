# SPDX-License-Identifier: LGPL-2.1-or-later

# The handler includes it as <linux/interline.h>, which is where libcamera keeps kernel headers.
configure_file(input : '../../kernel/uapi/interline.h', output : 'interline.h',
               command : ['cp', '@INPUT@', '@OUTPUT@'])
