# SPDX-License-Identifier: CC0-1.0

tune_sources = files(
    'assessment.cpp',
    'bayer_order.cpp',
    'blobs.cpp',
    'calibration.cpp',
    'chart_finder.cpp',
    'charts.cpp',
    'colour.cpp',
    'colour_fit.cpp',
    'comments.cpp',
    'dark_frame.cpp',
    'darks.cpp',
    'encoding.cpp',
    'flare.cpp',
    'flats.cpp',
    'html.cpp',
    'least_squares.cpp',
    'mosaic.cpp',
    'outliers.cpp',
    'output.cpp',
    'pixels.cpp',
    'placement.cpp',
    'proof.cpp',
    'report.cpp',
    'report_figures.cpp',
    'shading.cpp',
    'shot.cpp',
    'steps.cpp',
    'tuner.cpp',
    'tuning_file.cpp',
    'white_curve.cpp',
)

json_dep = dependency('nlohmann_json', include_type : 'system')

tune_lib = static_library('parcam-tune', tune_sources,
                          dependencies : [develop_dep, json_dep, dependency('eigen3', include_type : 'system')],
                          override_options : unity + ['optimization=2'])
tune_dep = declare_dependency(link_with : tune_lib, dependencies : develop_dep)
