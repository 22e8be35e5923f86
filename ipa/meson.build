# SPDX-License-Identifier: CC0-1.0

subdir('algorithms')

controller_sources = algorithm_sources + files(
    'controller.cpp',
    'log.cpp',
    'provenance.cpp',
    'raw_levels.cpp',
    'tuning.cpp',
)

controller_deps = [libcamera_dep, libipa_dep, sensor_dep]
controller_lib = static_library('parcam-controller', controller_sources,
                                include_directories : parcam_root,
                                dependencies : controller_deps,
                                override_options : unity)
controller_dep = declare_dependency(link_with : controller_lib,
                                    include_directories : parcam_root,
                                    dependencies : controller_deps)

install_subdir('data', install_dir : tuning_folder, strip_directory : true)

subdir('interface')
subdir('module')
