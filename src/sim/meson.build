# SPDX-License-Identifier: CC0-1.0

sim_sources = files(
    'assumptions.cpp',
    'chart.cpp',
    'chip.cpp',
    'colour.cpp',
    'faults.cpp',
    'kernels.cpp',
    'light.cpp',
    'line_writer.cpp',
    'models/adcs.cpp',
    'models/imx322.cpp',
    'models/imx322_frame.cpp',
    'models/imx322_power.cpp',
    'models/imx322_registers.cpp',
    'models/lz0p.cpp',
    'models/lz0p_parts.cpp',
    'models/tc358746.cpp',
    'models/vvl1070.cpp',
    'night_optics.cpp',
    'options.cpp',
    'pixel_array.cpp',
    'projection.cpp',
    'receiver.cpp',
    'receiver_driver.cpp',
    'scene.cpp',
    'serial_buses.cpp',
    'simulator.cpp',
    'specimen.cpp',
    'timeline.cpp',
    'trace.cpp',
    'trigger_pins.cpp',
    'wires.cpp',
)

# For tests that drive a model with no board around it.
sim_private_includes = include_directories('.')

scene_reader_module = shared_module('scene_reader', 'scene_reader.cpp',
                                    name_prefix : '',
                                    gnu_symbol_visibility : 'inlineshidden',
                                    link_args : module_link_args,
                                    dependencies : image_dep,
                                    install : true,
                                    install_dir : module_folder)

# Sanitized tests spend most of their time drawing frames.
sim_lib = static_library('parcam-sim', sim_sources,
                         cpp_args : get_option('sanitize') == 'none' ? [] : '-O1',
                         dependencies : [capture_dep, hwy_dep, threads_dep],
                         link_depends : scene_reader_module,
                         override_options : unity)

# Only tests link it. A board loads the module.
sim_dep = declare_dependency(link_with : sim_lib, dependencies : capture_dep)

simulator_module = shared_module('simulator', 'module.cpp',
                                 name_prefix : '',
                                 gnu_symbol_visibility : 'inlineshidden',
                                 link_args : module_link_args,
                                 dependencies : sim_dep,
                                 install : true,
                                 install_dir : module_folder)
