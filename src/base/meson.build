# SPDX-License-Identifier: CC0-1.0

base_sources = files(
    'file.cpp',
    'text.cpp',
    'timebase.cpp',
    'yaml.cpp',
    'yaml_tree.cpp',
)

base_lib = static_library('parcam-base', base_sources,
                          include_directories : parcam_includes,
                          dependencies : [fmt_dep, threads_dep, dependency('yaml-0.1')])

base_dep = declare_dependency(link_with : base_lib,
                              include_directories : parcam_includes,
                              dependencies : [fmt_dep, threads_dep])
