# SPDX-License-Identifier: CC0-1.0

gtests += executable('property-test', 'property_test.cpp',
                     dependencies : [test_dep, cxx.find_library('rapidcheck'), configuration_dep],
                     override_options : test_options)
