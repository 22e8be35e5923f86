# SPDX-License-Identifier: CC0-1.0

# In the order in which they may use each other. The command lines in parcam/ come last.
subdir('develop')
subdir('clip')
subdir('tune')
subdir('compare')
subdir('import')
subdir('live')
subdir('doctor')

command_sources = files(
    'parcam/bring_up.cpp',
    'parcam/develop.cpp',
    'parcam/list.cpp',
    'parcam/main.cpp',
    'parcam/options.cpp',
    'parcam/record.cpp',
    'parcam/regs.cpp',
    'parcam/run.cpp',
    'parcam/terminal.cpp',
    'parcam/tune.cpp',
    'parcam/tune_compare.cpp',
    'parcam/tune_live.cpp',
)

command_dep = declare_dependency(sources : command_sources,
                                 compile_args : '-DPARCAM_VERSION="@0@"'.format(meson.project_version()),
                                 dependencies : [dependency('CLI11'), clip_dep, compare_dep, doctor_dep, import_dep,
                                                 live_dep, tune_dep])
