# SPDX-License-Identifier: CC0-1.0

sim_test_sources = files(
    'adcs_test.cpp',
    'board_test.cpp',
    'faults_test.cpp',
    'imx322_rig.cpp',
    'imx322_rules_test.cpp',
    'imx322_test.cpp',
    'lz0p_test.cpp',
    'optics_test.cpp',
    'receiver_test.cpp',
    'rig.cpp',
    'vvl1070_test.cpp',
)

gtests += executable('sim-test', sim_test_sources,
                     include_directories : sim_private_includes,
                     dependencies : [test_dep, image_dep, sim_dep],
                     override_options : test_options)
