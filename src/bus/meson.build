# SPDX-License-Identifier: CC0-1.0

gpiod_dep = dependency('libgpiod', version : '>= 1.6')
i2c_dep = cxx.find_library('i2c', has_headers : 'i2c/smbus.h')

bus_sources = files(
    'gpio.cpp',
    'gpio_chip.cpp',
    'i2c_adapters.cpp',
    'i2c_dev.cpp',
    'iio_dac.cpp',
    'spi_dev.cpp',
)

bus_lib = static_library('parcam-bus', bus_sources,
                         cpp_args : '-DPARCAM_GPIOD_MAJOR=' + gpiod_dep.version().split('.')[0],
                         dependencies : [base_dep, gpiod_dep, i2c_dep],
                         override_options : compact)
bus_dep = declare_dependency(link_with : bus_lib, dependencies : base_dep)
