# SPDX-License-Identifier: CC0-1.0

gtests += executable('ipa-test',
                     files('awb_test.cpp', 'day_night_test.cpp', 'exposure_test.cpp', 'picture_test.cpp',
                           'tuning_test.cpp', 'white_curve_test.cpp'),
                     cpp_args : '-DPARCAM_SOURCE_FOLDER="@0@"'.format(meson.project_source_root()),
                     dependencies : [test_dep, awb_fit_dep, controller_dep, dependency('libpng')],
                     override_options : test_options)
