# SPDX-License-Identifier: CC0-1.0

gtests += executable('image-test',
                     files('image_test.cpp'),
                     dependencies : [test_dep, raw_file_dep],
                     override_options : test_options)
