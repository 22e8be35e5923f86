# SPDX-License-Identifier: CC0-1.0

gtests += executable('property-test', 'property_test.cpp',
                     objects : handler_module.extract_objects('configuration.cpp', 'formats.cpp', 'mode_choice.cpp'),
                     dependencies : [test_dep, cxx.find_library('rapidcheck'), isp_dep, sequencer_dep],
                     override_options : test_options)
