# SPDX-License-Identifier: CC0-1.0

gtests += executable('vitals-test', 'vitals_test.cpp',
                     dependencies : [test_dep, sequencer_dep],
                     override_options : test_options)

rig_deps = [test_dep, libcamera_dep]
rig_lib = static_library('rig', 'rig.cpp', dependencies : rig_deps, override_options : test_options)
rig_dep = declare_dependency(link_with : rig_lib, dependencies : rig_deps)

pipeline_test = executable('pipeline-test',
                           files(
                               'auto_exposure_test.cpp',
                               'configuration_test.cpp',
                               'exposure_test.cpp',
                               'fault_test.cpp',
                               'picture_test.cpp',
                               'soak_test.cpp',
                           ),
                           dependencies : rig_dep,
                           link_with : libparcam,
                           link_args : ['-Wl,--push-state,--no-as-needed', libparcam.full_path(), '-Wl,--pop-state'],
                           override_options : test_options)

# An application like any other that links libparcam. Each test names its own board.
#
# The sanitizers make pixels slow and find nothing in repetition, so they leave out the longest sweeps.
sweeps = '--gtest_filter=-Sensors/AutoExposure.*/imx322:Sensors/BayerAndFlips.*'
foreach place, environment : {'in-process' : {}, 'isolated' : {'LIBCAMERA_IPA_FORCE_ISOLATION' : '1'}}
    test('pipeline-' + place, pipeline_test,
         args : get_option('sanitize') == 'none' ? [] : sweeps,
         depends : ipa_files,
         env : environment,
         protocol : 'gtest',
         timeout : 1200,
         priority : 1)
endforeach
