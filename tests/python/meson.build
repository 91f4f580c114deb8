# SPDX-License-Identifier: MIT

# Debian's own Python, since another on the PATH would lack Debian's packages.
foreach name, sources : {
    'python': files('test_camera.py', 'test_failures.py', 'test_socket.py'),
    'python_use': files('test_manual.py', 'test_packaging.py', 'test_routes.py'),
}
    test(name, find_program('/usr/bin/python3'),
         args : ['-B', '-m', 'pytest', '--quiet', '-p', 'no:cacheprovider', '-W', 'error', sources],
         env : test_env, depends : [interline, interlined], timeout : 1500, suite : 'quick')
endforeach
