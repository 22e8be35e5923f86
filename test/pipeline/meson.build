# SPDX-License-Identifier: CC0-1.0

rig_deps = [test_dep, libcamera_dep]
rig_lib = static_library('rig', 'rig.cpp', dependencies : rig_deps, override_options : test_options)
rig_dep = declare_dependency(link_with : rig_lib, dependencies : rig_deps)

pipeline_test = executable('pipeline-test',
                           files('configuration_test.cpp', 'exposure_test.cpp', 'picture_test.cpp'),
                           dependencies : rig_dep,
                           override_options : test_options)

# An application like any other, so it runs through parcam run. Each test names its own board.
foreach place, environment : {'in-process' : {}, 'isolated' : {'LIBCAMERA_IPA_FORCE_ISOLATION' : '1'}}
    test('pipeline-' + place, parcam,
         args : ['run', '--sim', '--', pipeline_test],
         depends : [ipa_module, ipa_worker, libparcam],
         env : environment,
         protocol : 'gtest',
         timeout : 900)
endforeach
