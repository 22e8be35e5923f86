# SPDX-License-Identifier: CC0-1.0

gtests += executable('board-test',
                     files('board_test.cpp', 'bring_up_test.cpp'),
                     dependencies : [test_dep, tools_dep],
                     override_options : test_options)
