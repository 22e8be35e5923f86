# SPDX-License-Identifier: CC0-1.0

board_sources = files(
    'board.cpp',
    'devices.cpp',
    'night_switch.cpp',
    'overlay.cpp',
    'real_hardware.cpp',
    'replay.cpp',
    'simulated_hardware.cpp',
)

board_deps = [bridge_dep, bus_dep, capture_dep, fpga_dep, replay_dep, sensor_dep, v4l2_dep]
board_lib = static_library('parcam-board', board_sources, dependencies : board_deps, link_depends : simulator_module,
                           override_options : compact)
board_dep = declare_dependency(link_with : board_lib, dependencies : board_deps)
