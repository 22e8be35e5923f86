# SPDX-License-Identifier: CC0-1.0

clip_deps = [controller_dep, isp_dep, raw_file_dep, sequencer_dep]
clip_lib = static_library('parcam-clip', files('local_camera.cpp', 'recorder.cpp'),
                          dependencies : clip_deps,
                          override_options : unity + ['optimization=1'])
clip_dep = declare_dependency(link_with : clip_lib, dependencies : clip_deps)
