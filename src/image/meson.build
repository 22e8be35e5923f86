# SPDX-License-Identifier: CC0-1.0

openexr_dep = dependency('OpenEXR', version : '>= 3.1', required : get_option('openexr'), include_type : 'system')

image_sources = files(
    'exif.cpp',
    openexr_dep.found() ? 'exr.cpp' : 'exr_absent.cpp',
    'image.cpp',
    'jpeg.cpp',
    'orientation.cpp',
    'png.cpp',
    'png16.cpp',
    'ppm.cpp',
    'raw_image.cpp',
)

image_lib = static_library('parcam-image', image_sources,
                          include_directories : parcam_includes,
                          dependencies : [base_dep, dependency('lcms2'), dependency('libexif'),
                                          dependency('libpng'), dependency('libturbojpeg'), openexr_dep],
                          override_options : unity)

image_dep = declare_dependency(link_with : image_lib,
                              include_directories : parcam_includes,
                              dependencies : [base_dep])

# Apart, so that LibRaw stays out of the streaming path.
raw_file_sources = files(
    'byte_source.cpp',
    'clip_stamp.cpp',
    'dng.cpp',
    'dng_tags.cpp',
    'dng_writer.cpp',
    'headerless.cpp',
    'raw_file.cpp',
    'raw_layout.cpp',
)

raw_file_lib = static_library('parcam-raw-file', raw_file_sources,
                              dependencies : [image_dep, dependency('libtiff-4', version : '>= 4.5'),
                                              dependency('libraw_r', include_type : 'system')],
                              link_with : samples_lib,
                              override_options : unity)
raw_file_dep = declare_dependency(link_with : raw_file_lib, dependencies : image_dep)

# Compiled in every build with tests, so that it keeps up with the code.
if get_option('tests') and openexr_dep.found()
    static_library('parcam-exr-absent', 'exr_absent.cpp', dependencies : image_dep)
endif
