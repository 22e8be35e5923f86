# SPDX-License-Identifier: CC0-1.0

gtests += executable('board-test',
                     files('board_test.cpp'),
                     dependencies : [test_dep, board_dep],
                     override_options : test_options)
