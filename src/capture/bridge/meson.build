# SPDX-License-Identifier: CC0-1.0

bridge_sources = files(
    'options.cpp',
    'plan.cpp',
    'receiver.cpp',
    'tc358746.cpp',
)

bridge_lib = static_library('parcam-bridge', bridge_sources, dependencies : base_dep,
                            override_options : compact)
bridge_dep = declare_dependency(link_with : bridge_lib, dependencies : base_dep)
