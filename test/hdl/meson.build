# SPDX-License-Identifier: CC0-1.0
# These need Verilator and yosys, so only utils/dev's checks ask for them.

hdl_folder = '../../hdl'
hdl_inputs = files('board.v', hdl_folder / 'Makefile', hdl_folder / 'words.vh')
foreach name : ['finder', 'i2c_target', 'line_buffer', 'meter', 'pads', 'parcam', 'registers', 'sampler', 'sender',
                'strobe_timer', 'sync_generator', 'window']
    hdl_inputs += files(hdl_folder / name + '.v')
endforeach

verilated_headers = []
verilated_libs = []
foreach form : ['source', 'netlist']
    verilated = custom_target('verilated-' + form,
                              output : ['V' + form + '.h', 'libV' + form + '.a'],
                              command : [files('verilate.sh'), form, '@OUTDIR@'],
                              depend_files : hdl_inputs)
    verilated_headers += verilated[0]
    verilated_libs += verilated[1]
endforeach

# Apart, because only it is compiled again when the Verilog changes. verilate.sh makes the link to Verilator's headers.
design_lib = static_library('parcam-hdl-design', files('design.cpp'), verilated_headers,
                            cpp_args : ['-isystem', 'test/hdl/verilator'],
                            build_by_default : false)

rig_deps = [sensor_dep, sim_dep, threads_dep]
rig_lib = static_library('parcam-hdl-rig', files('fpga.cpp', 'monitors.cpp', 'rig.cpp', 'sensors.cpp'),
                         dependencies : rig_deps,
                         override_options : unity + ['optimization=2'],
                         build_by_default : false)
rig_dep = declare_dependency(link_with : [rig_lib, design_lib] + verilated_libs, dependencies : rig_deps)

executable('hdl-test', files('cameras_test.cpp', 'pins_test.cpp', 'registers_test.cpp', 'strobe_test.cpp'),
           dependencies : [test_dep, rig_dep, sequencer_dep],
           include_directories : parcam_root,
           override_options : test_options,
           build_by_default : false)

executable('bench-logic', bench_chip_source, files('fpga_path.cpp'),
           include_directories : include_directories('..'),
           dependencies : rig_dep,
           override_options : test_options,
           build_by_default : false)
