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

# GCC 12 sees overlapping copies in plain string concatenation.
if cxx.get_id() == 'gcc' and cxx.version().version_compare('<13')
    add_project_arguments('-Wno-restrict', language : 'cpp')
endif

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

libcamera_source = meson.project_source_root() / 'subprojects' / 'libcamera'
libcamera_dep = libcamera_project.get_variable('libcamera_private').as_system()
libipa_dep = libcamera_project.get_variable('libipa_dep').as_system()

# libcamera's internal classes change their layout with its configuration.
libcamera_config = meson.project_build_root() / 'subprojects' / 'libcamera' / 'config.h'
libcamera_dep = declare_dependency(dependencies : libcamera_dep,
                                   compile_args : ['-include', libcamera_config])

config_folder = get_option('sysconfdir') / 'parcam'
ipa_folder = get_option('libdir') / 'parcam'
tuning_folder = get_option('datadir') / 'parcam' / 'tuning'
worker_folder = get_option('libexecdir') / 'parcam'

# By this link, programs know that they run from the build folder.
run_command('ln', '-fsT', meson.project_source_root(), meson.project_build_root() / 'parcam-source',
            check : true)

parcam_root = include_directories('.')
parcam_includes = include_directories('include')

fmt_dep = dependency('fmt')
hwy_dep = dependency('libhwy')
threads_dep = dependency('threads')

subdir('src')
subdir('ipa')
subdir('pipeline')
subdir('utils')

# Defined here so that it is built at the top of the build folder.
parcam = executable('parcam',
                    dependencies : command_dep,
                    override_options : ['optimization=1'],
                    install : true)

if get_option('tests')
    subdir('test')
endif
