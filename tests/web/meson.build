# SPDX-License-Identifier: MIT

page_test = meson.current_source_dir() / 'test_page.py'
web_tests = {'web': [[meson.current_source_dir(), '--ignore', page_test], 'quick']}
if get_option('browser').enabled()
    web_tests += {'page': [page_test, 'browser']}
endif

foreach name, spec : web_tests
    test(name, python, args : [pytest, spec[0]], env : test_env, depends : interline_web,
         timeout : 1500, suite : spec[1], priority : priorities[name])
endforeach

gtests += {'viewfinder': {'sources': files('viewfinder_test.cpp'), 'dependencies': live_dep}}
