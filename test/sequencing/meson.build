# SPDX-License-Identifier: CC0-1.0

gtests += executable('sequencing-test',
                     files('../sensor/fake_wiring.cpp', 'capture_thread_test.cpp', 'intake_test.cpp',
                           'recovery_test.cpp', 'watchdog_test.cpp'),
                     dependencies : [test_dep, sequencer_dep],
                     override_options : test_options)
