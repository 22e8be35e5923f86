# SPDX-License-Identifier: CC0-1.0

capture_sources = files(
    'deframer.cpp',
    'event_queue.cpp',
    'start_predictor.cpp',
    'sync_codes.cpp',
    'unpacker.cpp',
)

capture_lib = static_library('parcam-capture', capture_sources, dependencies : base_dep,
                             override_options : unity)
capture_dep = declare_dependency(link_with : capture_lib, dependencies : base_dep)

v4l2_sources = files(
    'v4l2/buffer_queue.cpp',
    'v4l2/nodes.cpp',
    'v4l2/receiver.cpp',
    'v4l2/route.cpp',
)

v4l2_lib = static_library('parcam-v4l2', v4l2_sources, dependencies : [capture_dep, libcamera_dep],
                          override_options : unity)
v4l2_dep = declare_dependency(link_with : v4l2_lib, dependencies : capture_dep)
