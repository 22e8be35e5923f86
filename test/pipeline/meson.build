# SPDX-License-Identifier: CC0-1.0

rig_deps = [test_dep, libcamera_dep, sim_dep]
rig_lib = static_library('rig', 'rig.cpp', include_directories : parcam_root, dependencies : rig_deps,
                         override_options : test_options)
rig_dep = declare_dependency(link_with : rig_lib, dependencies : rig_deps)

faulty_ipa = shared_module('faulty_ipa', 'faulty_ipa.cpp',
                           name_prefix : '',
                           include_directories : parcam_root,
                           dependencies : [base_dep, interface_dep, sequencer_dep],
                           link_args : ['-Wl,--exclude-libs,ALL'],
                           override_options : ['optimization=1'])

pipeline_test = executable('pipeline-test',
                           files(
                               'auto_exposure_test.cpp',
                               'buffers_test.cpp',
                               'chips_test.cpp',
                               'clients_test.cpp',
                               'configuration_test.cpp',
                               'controls_test.cpp',
                               'exposure_test.cpp',
                               'fault_test.cpp',
                               'faulty_ipa_test.cpp',
                               'healthy_test.cpp',
                               'long_exposure_test.cpp',
                               'night_test.cpp',
                               'picture_test.cpp',
                               'range_test.cpp',
                               'receiver_test.cpp',
                               'replay_test.cpp',
                               'sequence_test.cpp',
                               'slow_rate_test.cpp',
                               'slow_test.cpp',
                               'soak_test.cpp',
                               'trigger_test.cpp',
                               'window_test.cpp',
                               'wrong_chip_test.cpp',
                           ),
                           include_directories : parcam_root,
                           dependencies : [rig_dep, raw_file_dep],
                           link_with : libparcam,
                           link_args : ['-Wl,--push-state,--no-as-needed', libparcam.full_path(), '-Wl,--pop-state'],
                           override_options : test_options)

# An application like any other that links libparcam. Each test names its own board.
#
# Sanitizers make pixels slow, and find nothing in repetition.
if get_option('sanitize') == 'address'
    repeats_on_larger_sensors = [
        '*/AutoExposure.*/adcs*',
        '*/AutoExposure.*/imx322',
        '*/AutoExposure.*/lz0p3816',
        '*/AutoExposure.AStillScene*/lz0p3821',
        '*/BayerAndFlips.*/0',
        '*/BayerAndFlips.*/2',
        '*/BayerAndFlips.*/3',
        '*/Controls.*/imx322',
        '*/Exposure.RequestMetadataAndPixelsAgree*/imx322',
        '*/Hdr.*/adcs*',
        '*/Hdr.*/imx322',
        '*/Hdr.*/lz0p3816',
        '*/Night.ADuskAndADawn*',
        '*/Receiver.*/cfe',
        '*/Receiver.LongExposures*',
        '*/Sequence.*/adcs2121',
        '*/Sequence.*/imx322',
        '*/Soak.RandomFaultsAndControls/adcs2121',
        '*/Soak.RandomFaultsAndControls/imx322',
        '*/Soak.RandomFaultsAndControls/lz0p3816',
        '*/WrongChip.*/imx322*',
        'LocalTone.ALightOrABar*',
        'Memory.*',
    ]
    pipeline_run = [pipeline_test, '--gtest_filter=-' + ':'.join(repeats_on_larger_sensors), {}]
elif get_option('sanitize') == 'thread'
    meetings_of_threads = [
        '*/Configuration.RawAndTwoProcessedStreamsRunTogether/lz0p3821',
        '*/Exposure.RequestMetadataAndPixelsAgreeWithFewBuffersOrMany/lz0p3821',
        '*/Soak.RandomFaultsAndControls/adcs1121',
        '*/Soak.RandomFaultsAndControls/vvl1070',
        '*/Soak.StartsAndStopsAtRandomMoments/*',
        'Cameras.*',
        'Exposures.AShorterRequestBreaksOff*',
        'Exposures.StopDoesNotWait*',
        'Faults.ADeadIpaWorker*',
        'Faults.NeitherHeldBuffers*',
        'Faults.WhenFramesStop*',
        'LocalTone.TheFirstShot*',
        'Nights.TheBoardFileHolds*',
        'Replay.*',
    ]
    pipeline_run = [pipeline_test, '--gtest_filter=' + ':'.join(meetings_of_threads), {}]
else
    pipeline_run = [
        find_program('installed'),
        [meson.project_build_root(), pipeline_test],
        {'LIBCAMERA_IPA_FORCE_ISOLATION' : '1'},
    ]
endif

foreach shard : ['0', '1']
    test('pipeline-' + shard, pipeline_run[0],
         args : pipeline_run[1],
         env : pipeline_run[2] + {'GTEST_TOTAL_SHARDS' : '2', 'GTEST_SHARD_INDEX' : shard},
         depends : ipa_files + [faulty_ipa, raw_reader],
         protocol : 'gtest',
         suite : 'threaded',
         timeout : 1200,
         priority : 1)
endforeach
