# SPDX-License-Identifier: CC0-1.0

compare_sources = files(
    'comparer.cpp',
    'control_settings.cpp',
    'csv_file.cpp',
    'curve.cpp',
    'figures.cpp',
    'key_differences.cpp',
    'page.cpp',
    'picture_metrics.cpp',
)

compare_deps = [clip_dep, tune_dep]
compare_lib = static_library('parcam-compare', compare_sources,
                             dependencies : compare_deps,
                             override_options : unity + ['optimization=2'])
compare_dep = declare_dependency(link_with : compare_lib, dependencies : compare_deps)
