# SPDX-License-Identifier: CC0-1.0

# What every test executable is built with. Tests gain little from the optimiser.
test_dep = declare_dependency(include_directories : include_directories('.'),
                              dependencies : [dependency('gtest_main'), dependency('gmock'), base_dep])
test_options = unity + ['optimization=1']

# Each folder adds its GoogleTest executables.
gtests = []

subdir('base')
subdir('image')
subdir('capture')
subdir('isp')
subdir('sim')
subdir('sensor')
subdir('board')
subdir('sequencing')
subdir('bench')
subdir('ipa')
subdir('pipeline')
subdir('kernel')
subdir('hdl')
subdir('tune')
subdir('property')
subdir('fuzz')

foreach gtest : gtests
    threaded = gtest.name() == 'isp-test'
    test(gtest.name(), gtest,
         args : threaded and get_option('sanitize') == 'thread' ? '--gtest_filter=*Thread*' : [],
         protocol : 'gtest',
         suite : threaded ? 'threaded' : 'plain',
         timeout : 600)
endforeach
