# SPDX-License-Identifier: CC0-1.0

gtests += executable('capture-test',
                     files('deframer_test.cpp', 'receiver_test.cpp', 'stored_lines_test.cpp',
                           'sub_frames_test.cpp', 'sync_codes_test.cpp', 'window_test.cpp'),
                     include_directories : parcam_root,
                     dependencies : [test_dep, capture_dep, isp_targets_dep],
                     override_options : test_options)

subdir('bridge')
subdir('fpga')
