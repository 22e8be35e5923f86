# SPDX-License-Identifier: CC0-1.0

import_sources = files(
    'colour.cpp',
    'conversion.cpp',
    'exposure.cpp',
    'importer.cpp',
    'json.cpp',
    'libcamera.cpp',
    'raspberry_pi.cpp',
    'shading.cpp',
)

import_lib = static_library('parcam-import', import_sources,
                            dependencies : [tune_dep, json_dep],
                            override_options : unity + ['optimization=1'])
import_dep = declare_dependency(link_with : import_lib, dependencies : tune_dep)
