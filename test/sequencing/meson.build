# SPDX-License-Identifier: CC0-1.0

gtests += executable('sequencing-test',
                     files('../sensor/fake_wiring.cpp', 'alternation_test.cpp', 'capture_thread_test.cpp',
                           'frame_assembler_test.cpp', 'live_source_test.cpp', 'trigger_test.cpp',
                           'watchdog_test.cpp'),
                     include_directories : parcam_root,
                     dependencies : [test_dep, sequencer_dep, interface_dep],
                     override_options : test_options)

# It replaces operator new, so it is a program of its own.
gtests += executable('allocation-test', 'allocation_test.cpp',
                     dependencies : [test_dep, sequencer_dep],
                     override_options : test_options)
