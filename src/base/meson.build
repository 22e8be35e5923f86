# SPDX-License-Identifier: CC0-1.0

configure_file(output : 'install_folders.h', configuration : {
    'PARCAM_CONFIG_FOLDER' : '"@0@"'.format(get_option('prefix') / config_folder),
    'PARCAM_IPA_FOLDER' : '"@0@"'.format(get_option('prefix') / ipa_folder),
    'PARCAM_LIBRARY_FOLDER' : '"@0@"'.format(get_option('prefix') / get_option('libdir')),
    'PARCAM_TUNING_FOLDER' : '"@0@"'.format(get_option('prefix') / tuning_folder),
    'PARCAM_WORKER_FOLDER' : '"@0@"'.format(get_option('prefix') / worker_folder),
})

base_sources = files(
    'file.cpp',
    'paths.cpp',
    'text.cpp',
    'timebase.cpp',
    'yaml.cpp',
    'yaml_tree.cpp',
)

base_lib = static_library('parcam-base', base_sources,
                          include_directories : parcam_includes,
                          dependencies : [fmt_dep, threads_dep, dependency('yaml-0.1')])

base_dep = declare_dependency(link_with : base_lib,
                              include_directories : parcam_includes,
                              dependencies : [fmt_dep, threads_dep])
