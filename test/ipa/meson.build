# SPDX-License-Identifier: CC0-1.0

gtests += executable('ipa-test',
                     files('exposure_test.cpp', 'picture_test.cpp', 'tuning_test.cpp'),
                     dependencies : [test_dep, controller_dep],
                     override_options : test_options)
