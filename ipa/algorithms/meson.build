# SPDX-License-Identifier: CC0-1.0

# Each is the file of that name. They run in this order, so each may use what those before it have found.
algorithms = [
    'black_level',
    'audit',
    'lux',
    'agc',
    'noise',
    'flicker',
    'awb',
    'ccm',
    'tone',
    'crop',
    'columns',
    'flare',
    'defects',
    'shading',
    'denoise',
    'dark',
    'sharpen',
    'focus',
]

# The parts that the algorithms are built from.
algorithm_sources = files(
    'column_learner.cpp',
    'curve_learner.cpp',
    'delay_finder.cpp',
    'exposure_controls.cpp',
    'exposure_split.cpp',
    'flicker_detector.cpp',
    'illuminant.cpp',
    'level_change.cpp',
    'light_filter.cpp',
    'light_filter_weights.cpp',
    'metering.cpp',
    'offset_law.cpp',
    'readout.cpp',
    'scene_model.cpp',
    'test_steps.cpp',
    'white_curve.cpp',
    'zone_denoise.cpp',
)

factories = []
foreach name : algorithms
    algorithm_sources += files(name + '.cpp')
    factories += 'X(@0@)'.format(name)
endforeach

configure_file(output : 'algorithm_list.h',
               configuration : {'PARCAM_FOR_EACH_ALGORITHM(X)' : ' '.join(factories)})
