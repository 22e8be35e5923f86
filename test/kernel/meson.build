# SPDX-License-Identifier: CC0-1.0

executable('bench-chip', files('chip.cpp'),
           dependencies : sim_dep,
           override_options : test_options)

executable('bench-grab', files('grab.cpp'),
           dependencies : v4l2_dep,
           override_options : test_options)
