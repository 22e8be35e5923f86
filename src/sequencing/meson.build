# SPDX-License-Identifier: CC0-1.0

sequencer_sources = files(
    'capture_loop.cpp',
    'capture_thread.cpp',
    'frame_assembler.cpp',
    'live_source.cpp',
    'pacer.cpp',
    'replay_source.cpp',
    'sequencer.cpp',
    'watchdog.cpp',
)

sequencer_deps = [libcamera_dep, threads_dep, trigger_dep]
sequencer_lib = static_library('parcam-sequencing', sequencer_sources,
                               dependencies : sequencer_deps,
                               override_options : unity)
sequencer_dep = declare_dependency(link_with : sequencer_lib, dependencies : sequencer_deps)
