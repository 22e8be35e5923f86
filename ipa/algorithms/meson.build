# SPDX-License-Identifier: CC0-1.0

# Each is the file of that name. They run in this order, so each may use what those before it have found.
algorithms = [
    'black_level',
    'ae/delay_estimator',
    'hdr/merge',
    'ae/lux',
    'ae/agc',
    'night',
    'hdr/hdr',
    'noise',
    'ae/flicker',
    'awb/awb',
    'hdr/local_tone',
    'ccm',
    'tone',
    'crop',
    'dark_frame',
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
    'ae/delay_scorer.cpp',
    'ae/exposure_controls.cpp',
    'ae/exposure_split.cpp',
    'ae/flicker_detector.cpp',
    'ae/level_change.cpp',
    'ae/metering.cpp',
    'ae/scene_model.cpp',
    'ae/test_steps.cpp',
    'awb/curve_learner.cpp',
    'awb/illuminant_classifier.cpp',
    'awb/illuminant_classifier_weights.cpp',
    'awb/illuminant_estimator.cpp',
    'awb/white_curve.cpp',
    'awb/zone_denoise.cpp',
    'column_learner.cpp',
    'day_night.cpp',
    'hdr/gain_curve.cpp',
    'hdr/range_modes.cpp',
    'offset_law.cpp',
    'readout.cpp',
)

factories = []
foreach name : algorithms
    algorithm_sources += files(name + '.cpp')
    factories += 'X(@0@)'.format(name.split('/')[-1])
endforeach

configure_file(output : 'algorithm_list.h',
               configuration : {'PARCAM_FOR_EACH_ALGORITHM(X)' : ' '.join(factories)})
