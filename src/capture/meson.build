# SPDX-License-Identifier: CC0-1.0

capture_sources = files(
    'deframer.cpp',
    'sync_codes.cpp',
)

capture_lib = static_library('parcam-capture', capture_sources, dependencies : base_dep)
capture_dep = declare_dependency(link_with : capture_lib, dependencies : base_dep)
