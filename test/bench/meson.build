# SPDX-License-Identifier: CC0-1.0

# DebayerCpu's header lies beside its source, outside libcamera's include path.
debayer_includes = meson.project_source_root() / 'subprojects/libcamera/src/libcamera/software_isp'

bench_isp = executable('bench-isp',
                       files(
                           'isp_bench.cpp',
                           'isp_frames.cpp',
                           'isp_peer.cpp',
                           'isp_quality.cpp',
                       ),
                       cpp_args : ['-isystem' + debayer_includes],
                       dependencies : [
                           image_dep,
                           isp_dep,
                           isp_targets_dep,
                           libcamera_project.get_variable('libcamera_private').as_system(),
                       ])

bench_ae = executable('bench-ae', files('ae.cpp', 'ae_cases.cpp', 'ae_loop.cpp', 'ae_peer.cpp'),
                      dependencies : [controller_dep, isp_dep, sequencer_dep],
                      override_options : ['optimization=2'])
