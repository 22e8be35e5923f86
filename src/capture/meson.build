# SPDX-License-Identifier: CC0-1.0

# Highway compiles this file once for each target, so it joins no batch.
# isp/targets.h gives the reason for the aliasing flag.
samples_lib = static_library('parcam-samples', 'samples.cpp', cpp_args : ['-fno-strict-aliasing'],
                             dependencies : hwy_dep)

capture_sources = files(
    'deframer.cpp',
    'event_queue.cpp',
    'stored_lines.cpp',
    'sub_frames.cpp',
    'sync_codes.cpp',
    'v4l2/window.cpp',
)

capture_lib = static_library('parcam-capture', capture_sources, dependencies : base_dep,
                             link_with : samples_lib, override_options : unity)
capture_dep = declare_dependency(link_with : capture_lib, dependencies : base_dep)

v4l2_sources = files(
    'v4l2/buffer_memory.cpp',
    'v4l2/buffer_queue.cpp',
    'v4l2/nodes.cpp',
    'v4l2/receiver.cpp',
    'v4l2/route.cpp',
)

v4l2_lib = static_library('parcam-v4l2', v4l2_sources, dependencies : [capture_dep, libcamera_dep],
                          override_options : compact)
v4l2_dep = declare_dependency(link_with : v4l2_lib, dependencies : capture_dep)

subdir('bridge')
subdir('fpga')
