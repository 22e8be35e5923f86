# SPDX-License-Identifier: CC0-1.0

# The folders are relative to the prefix, unless they lie outside it.
configure_file(output : 'install_folders.h', configuration : {
    'PARCAM_BUNDLED_LIBCAMERA' : bundled_libcamera.to_string(),
    'PARCAM_CONFIG_FOLDER' : '"@0@"'.format(config_folder),
    'PARCAM_IPA_FOLDER' : '"@0@"'.format(ipa_folder),
    'PARCAM_LIBRARY_FOLDER' : '"@0@"'.format(get_option('libdir')),
    'PARCAM_PREFIX' : '"@0@"'.format(get_option('prefix')),
    'PARCAM_PROGRAM_FOLDER' : '"@0@"'.format(get_option('bindir')),
    'PARCAM_TUNING_FOLDER' : '"@0@"'.format(tuning_folder),
    'PARCAM_WORKER_FOLDER' : '"@0@"'.format(worker_folder),
})

base_sources = files(
    'device.cpp',
    'file.cpp',
    'paths.cpp',
    'text.cpp',
    'timebase.cpp',
    'yaml.cpp',
    'yaml_tree.cpp',
)

base_lib = static_library('parcam-base', base_sources,
                          include_directories : parcam_includes,
                          dependencies : [fmt_dep, threads_dep, dependency('yaml-0.1')],
                          override_options : compact)

base_dep = declare_dependency(link_with : base_lib,
                              include_directories : parcam_includes,
                              dependencies : [fmt_dep, threads_dep])
