# SPDX-License-Identifier: CC0-1.0
# The driver meets the real registers in test/hdl. These are its refusals, and the board file's keys.

gtests += executable('fpga-test',
                     files('board_test.cpp', 'driver_test.cpp'),
                     dependencies : [test_dep, board_dep],
                     include_directories : parcam_root,
                     cpp_args : '-DPARCAM_SOURCE_FOLDER="@0@"'.format(meson.project_source_root()),
                     override_options : test_options)
