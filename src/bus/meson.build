# SPDX-License-Identifier: CC0-1.0

gpiod_dep = dependency('libgpiod', version : '>= 1.6')
i2c_dep = cxx.find_library('i2c', has_headers : 'i2c/smbus.h')

bus_sources = files(
    'gpio.cpp',
    gpiod_dep.version().version_compare('>= 2') ? 'gpio_chip_v2.cpp' : 'gpio_chip_v1.cpp',
    'i2c_dev.cpp',
    'iio_dac.cpp',
    'spi_dev.cpp',
)

bus_lib = static_library('parcam-bus', bus_sources, dependencies : [base_dep, gpiod_dep, i2c_dep])
bus_dep = declare_dependency(link_with : bus_lib, dependencies : base_dep)
