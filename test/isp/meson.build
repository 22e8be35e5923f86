# SPDX-License-Identifier: CC0-1.0

isp_test_sources = files(
    'corrections_test.cpp',
    'frames.cpp',
    'isp_test.cpp',
    'luma_first_test.cpp',
    'output_test.cpp',
    'picture_test.cpp',
    'range_test.cpp',
    'reference.cpp',
    'statistics_test.cpp',
    'video_test.cpp',
)

gtests += executable('isp-test', isp_test_sources,
                     dependencies : [test_dep, isp_dep, isp_targets_dep],
                     override_options : test_options)
