# SPDX-License-Identifier: CC0-1.0

gtests += executable('sensor-test',
                     'adcs_test.cpp',
                     'fake_wiring.cpp',
                     'description_test.cpp',
                     'frame_clock_test.cpp',
                     'imx322_test.cpp',
                     'latch_history_test.cpp',
                     'lz0p_test.cpp',
                     'vvl1070_test.cpp',
                     dependencies : [test_dep, sensor_dep],
                     override_options : test_options)

gtests += executable('sensor-model-test', 'fake_wiring.cpp', 'model_test.cpp', 'random_chip_test.cpp', 'rig.cpp',
                     dependencies : [test_dep, sensor_dep, sim_dep],
                     override_options : test_options)
