# SPDX-License-Identifier: CC0-1.0

gtests += executable('sequencing-test',
                     files('../sensor/fake_wiring.cpp', 'alternation_test.cpp', 'capture_thread_test.cpp',
                           'intake_test.cpp', 'recovery_test.cpp', 'watchdog_test.cpp'),
                     include_directories : parcam_root,
                     dependencies : [test_dep, sequencer_dep, interface_dep],
                     override_options : test_options)
