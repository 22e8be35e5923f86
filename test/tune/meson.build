# SPDX-License-Identifier: CC0-1.0

gtests += executable('tune-test', files('tune_test.cpp'),
                     dependencies : [test_dep, tune_dep],
                     override_options : test_options)
