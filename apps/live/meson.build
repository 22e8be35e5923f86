# SPDX-License-Identifier: CC0-1.0

live_sources = files(
    'acceptance.cpp',
    'capture.cpp',
    'exposure.cpp',
    'figures.cpp',
    'measure.cpp',
    'raw_capturer.cpp',
    'response.cpp',
    'scene_operator.cpp',
    'yaml_edit.cpp',
)

live_deps = [dependency('yaml-0.1'), sequencer_dep, tune_dep]
live_lib = static_library('parcam-live', live_sources,
                          dependencies : live_deps,
                          override_options : unity + ['optimization=1'])
live_dep = declare_dependency(link_with : live_lib, dependencies : live_deps)
