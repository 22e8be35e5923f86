# SPDX-License-Identifier: CC0-1.0

trigger_lib = static_library('parcam-trigger', 'strobe.cpp', 'trigger.cpp',
                             dependencies : board_dep,
                             override_options : unity)
trigger_dep = declare_dependency(link_with : trigger_lib, dependencies : board_dep)
