# SPDX-License-Identifier: CC0-1.0

sensor_sources = files(
    'adcs/assumptions.cpp',
    'adcs/description.cpp',
    'adcs/driver.cpp',
    'adcs/laws.cpp',
    'common/basic_description.cpp',
    'common/frame_clock.cpp',
    'common/latch_history.cpp',
    'common/latched_driver.cpp',
    'common/lit_area.cpp',
    'common/monotonic_laws.cpp',
    'common/register_cache.cpp',
    'describe.cpp',
    'imx322/assumptions.cpp',
    'imx322/description.cpp',
    'imx322/driver.cpp',
    'imx322/laws.cpp',
    'imx322/ports.cpp',
    'lz0p/assumptions.cpp',
    'lz0p/description.cpp',
    'lz0p/driver.cpp',
    'lz0p/laws.cpp',
    'recording.cpp',
    'registers.cpp',
    'vvl1070/assumptions.cpp',
    'vvl1070/counter.cpp',
    'vvl1070/description.cpp',
    'vvl1070/driver.cpp',
    'vvl1070/header.cpp',
    'vvl1070/laws.cpp',
    'vvl1070/servo.cpp',
)

sensor_lib = static_library('parcam-sensor', sensor_sources, dependencies : base_dep,
                            override_options : compact)

sensor_dep = declare_dependency(link_with : sensor_lib, dependencies : base_dep)
