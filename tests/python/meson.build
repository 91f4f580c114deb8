# SPDX-License-Identifier: MIT

# Debian's own Python, since another on the PATH would lack Debian's packages.
python = find_program('/usr/bin/python3')
pytest = ['-B', '-m', 'pytest', '--quiet', '-p', 'no:cacheprovider', '-W', 'error']

test('python', python, args : [pytest, meson.current_source_dir()], env : test_env,
     depends : [interline, interlined], timeout : 1500, suite : 'quick', priority : priorities['python'])
