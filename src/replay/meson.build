# SPDX-License-Identifier: CC0-1.0

raw_reader = shared_module('raw_reader', 'raw_reader.cpp',
                           name_prefix : '',
                           gnu_symbol_visibility : 'inlineshidden',
                           link_args : module_link_args,
                           dependencies : raw_file_dep,
                           install : true,
                           install_dir : module_folder)

replay_deps = [image_dep, sensor_dep]
replay_lib = static_library('parcam-replay', 'clip.cpp', dependencies : replay_deps, link_depends : raw_reader)
replay_dep = declare_dependency(link_with : replay_lib, dependencies : replay_deps)
