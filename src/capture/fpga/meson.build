# SPDX-License-Identifier: CC0-1.0

fpga_sources = files(
    'device.cpp',
    'diagnosis.cpp',
    'options.cpp',
    'plan.cpp',
    'receiver.cpp',
)

fpga_lib = static_library('parcam-fpga', fpga_sources, dependencies : base_dep,
                           override_options : compact)
fpga_dep = declare_dependency(link_with : fpga_lib, dependencies : base_dep)
