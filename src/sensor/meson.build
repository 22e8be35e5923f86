# SPDX-License-Identifier: CC0-1.0

sensor_sources = files(
    'common/basic_description.cpp',
    'common/frame_log.cpp',
    'common/latched_driver.cpp',
    'common/monotonic_laws.cpp',
    'common/register_cache.cpp',
    'describe.cpp',
    'imx322/description.cpp',
    'imx322/driver.cpp',
    'imx322/laws.cpp',
    'imx322/ports.cpp',
    'registers.cpp',
)

sensor_lib = static_library('parcam-sensor', sensor_sources, dependencies : base_dep)

sensor_dep = declare_dependency(link_with : sensor_lib, dependencies : base_dep)
