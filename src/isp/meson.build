# SPDX-License-Identifier: CC0-1.0

isp_sources = files(
    'base_layer.cpp',
    'binning.cpp',
    'cells.cpp',
    'chain.cpp',
    'coarse.cpp',
    'colour.cpp',
    'defects.cpp',
    'demosaic.cpp',
    'denoise.cpp',
    'green.cpp',
    'history.cpp',
    'isp.cpp',
    'levels.cpp',
    'lift.cpp',
    'luma_first.cpp',
    'merge.cpp',
    'meter.cpp',
    'output.cpp',
    'pack.cpp',
    'profile.cpp',
    'resampler.cpp',
    'roots.cpp',
    'samples.cpp',
    'scaler.cpp',
    'shading.cpp',
    'sharpen.cpp',
    'temporal.cpp',
    'thread_pool.cpp',
    'tone.cpp',
    'tone_table.cpp',
    'transposer.cpp',
    'window.cpp',
    'yuv.cpp',
)

# Only headers of base/ are used, so the ISP can be cross-compiled alone.
# targets.h gives the reason for the aliasing flag. With no fused multiply-add, all targets round alike.
isp_lib = static_library('parcam-isp', isp_sources,
                         cpp_args : ['-fno-strict-aliasing', '-ffp-contract=off'],
                         include_directories : parcam_includes,
                         dependencies : [fmt_dep, hwy_dep, threads_dep])

isp_dep = declare_dependency(link_with : isp_lib,
                             include_directories : parcam_includes,
                             dependencies : [fmt_dep, threads_dep])

# For tests and benchmarks, which choose among the targets in targets.h.
isp_targets_dep = declare_dependency(include_directories : include_directories('.'),
                                     dependencies : [hwy_dep])
