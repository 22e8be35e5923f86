# SPDX-License-Identifier: CC0-1.0

controller_sources = files(
    'algorithms/agc.cpp',
    'algorithms/audit.cpp',
    'algorithms/awb.cpp',
    'algorithms/black_level.cpp',
    'algorithms/ccm.cpp',
    'algorithms/columns.cpp',
    'algorithms/crop.cpp',
    'algorithms/defects.cpp',
    'algorithms/delay_finder.cpp',
    'algorithms/denoise.cpp',
    'algorithms/exposure_controls.cpp',
    'algorithms/exposure_split.cpp',
    'algorithms/flare.cpp',
    'algorithms/focus.cpp',
    'algorithms/flicker.cpp',
    'algorithms/flicker_detector.cpp',
    'algorithms/illuminant.cpp',
    'algorithms/level_change.cpp',
    'algorithms/light_filter.cpp',
    'algorithms/light_filter_weights.cpp',
    'algorithms/lux.cpp',
    'algorithms/metering.cpp',
    'algorithms/noise.cpp',
    'algorithms/offset_law.cpp',
    'algorithms/readout.cpp',
    'algorithms/scene_model.cpp',
    'algorithms/shading.cpp',
    'algorithms/sharpen.cpp',
    'algorithms/tone.cpp',
    'controller.cpp',
    'log.cpp',
    'provenance.cpp',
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
