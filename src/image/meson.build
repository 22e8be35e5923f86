# SPDX-License-Identifier: CC0-1.0

image_sources = files(
    'image.cpp',
    'jpeg.cpp',
    'png.cpp',
    'ppm.cpp',
)

image_lib = static_library('parcam-image', image_sources,
                          include_directories : parcam_includes,
                          dependencies : [base_dep, dependency('libpng'), dependency('libturbojpeg')])

image_dep = declare_dependency(link_with : image_lib,
                              include_directories : parcam_includes,
                              dependencies : [base_dep])
