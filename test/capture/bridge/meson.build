# SPDX-License-Identifier: CC0-1.0

gtests += executable('bridge-test',
                     files('camera_test.cpp', 'model_test.cpp', 'plan_test.cpp'),
                     dependencies : [doctor_dep, sim_dep, test_dep],
                     cpp_args : '-DPARCAM_SOURCE_FOLDER="@0@"'.format(meson.project_source_root()),
                     include_directories : sim_private_includes,
                     override_options : test_options)
