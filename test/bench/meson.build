# SPDX-License-Identifier: CC0-1.0

# bench-isp runs this through parcam run.
executable('bench-isp-memory', 'isp_memory.cpp',
           dependencies : sequencer_dep,
           override_options : test_options)

# DebayerCpu's header lies beside its source, outside libcamera's include path.
debayer_includes = meson.project_source_root() / 'subprojects/libcamera/src/libcamera/software_isp'

bench_isp = executable('bench-isp',
                       files(
                           'isp_awb.cpp',
                           'isp_bench.cpp',
                           'isp_camera.cpp',
                           'isp_dusk.cpp',
                           'isp_frames.cpp',
                           'isp_night.cpp',
                           'isp_peer.cpp',
                           'isp_quality.cpp',
                           'isp_range.cpp',
                           'isp_replay.cpp',
                           'isp_video.cpp',
                           'lost_detail.cpp',
                           'program.cpp',
                       ),
                       cpp_args : ['-isystem' + debayer_includes],
                       dependencies : [
                           awb_fit_dep,
                           clip_dep,
                           image_dep,
                           isp_dep,
                           isp_targets_dep,
                           dependency('libraw_r', include_type : 'system'),
                           libcamera_project.get_variable('libcamera_private').as_system(),
                           sequencer_dep,
                           sim_dep,
                       ],
                       override_options : test_options)

# test/arm64 builds it too. Here it serves a profiler.
executable('bench-isp-traced', 'isp_traced.cpp', dependencies : isp_dep, build_by_default : false)

executable('bench-deframe', 'deframe.cpp', dependencies : [capture_dep, isp_targets_dep],
           override_options : test_options)

bench_ae_sources = files(
    'ae.cpp',
    'ae_cases.cpp',
    'ae_doctor.cpp',
    'ae_health.cpp',
    'ae_light.cpp',
    'ae_loop.cpp',
    'ae_peer.cpp',
    'ae_white.cpp',
    'ae_wrong.cpp',
    'isp_awb.cpp',
    'isp_camera.cpp',
)

bench_ae = executable('bench-ae', bench_ae_sources,
                      dependencies : [awb_fit_dep, controller_dep, doctor_dep, isp_dep, sequencer_dep, sim_dep],
                      override_options : unity + ['optimization=2'])

bench_trigger = executable('bench-trigger', 'trigger.cpp', dependencies : sequencer_dep,
                           override_options : test_options)
test('bench-trigger', bench_trigger, env : { 'LIBCAMERA_LOG_LEVELS' : '*:WARN' }, suite : 'plain', timeout : 600)
