# SPDX-License-Identifier: CC0-1.0

project('parcam', 'cpp',
        version : '0.1.0',
        license : 'LGPL-2.1-or-later',
        meson_version : '>= 1.0.1',
        default_options : [
            'buildtype=release',
            'cpp_std=c++20',
            'warning_level=2',
            'werror=true',
        ])

cxx = meson.get_compiler('cpp')

add_project_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wmissing-declarations',
                      language : 'cpp')

# No -dev package has libcamera's internal headers, so its source is part of the
# build, unpatched. The simple pipeline holds the benchmarks' peer, DebayerCpu.
libcamera_project = subproject('libcamera', default_options : [
    'documentation=disabled',
    'ipas=simple',
    'libdw=disabled',
    'libunwind=disabled',
    'pipelines=simple',
    'pycamera=disabled',
    'softisp-gpu=disabled',
    'tracing=disabled',
    'v4l2=disabled',
    'werror=false',
])

parcam_includes = include_directories('include')

fmt_dep = dependency('fmt')
hwy_dep = dependency('libhwy')
threads_dep = dependency('threads')

subdir('src')

if get_option('tests')
    subdir('test')
endif
