# SPDX-License-Identifier: CC0-1.0

develop_deps = [controller_dep, isp_dep, raw_file_dep, replay_dep]
develop_lib = static_library('parcam-develop', 'developer.cpp', dependencies : develop_deps)
develop_dep = declare_dependency(link_with : develop_lib, dependencies : develop_deps)
