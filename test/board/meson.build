# SPDX-License-Identifier: CC0-1.0

gtests += executable('board-test',
                     files('board_test.cpp', 'board_writing_test.cpp', 'bring_up_test.cpp', 'night_test.cpp',
                           'sysfs_test.cpp', 'trigger_test.cpp'),
                     cpp_args : '-DPARCAM_SOURCE_FOLDER="@0@"'.format(meson.project_source_root()),
                     dependencies : [doctor_dep, sim_dep, test_dep],
                     override_options : test_options)
