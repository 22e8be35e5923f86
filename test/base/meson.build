# SPDX-License-Identifier: CC0-1.0

gtests += executable('base-test',
                     files('file_test.cpp', 'yaml_test.cpp'),
                     dependencies : [test_dep],
                     override_options : test_options)
