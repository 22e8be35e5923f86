# SPDX-License-Identifier: CC0-1.0

project('parcam', 'cpp',
        version : '0.1.0',
        license : 'LGPL-2.1-or-later',
        meson_version : '>= 1.0.1',
        default_options : [
            'buildtype=release',
            'cpp_std=c++20',
            'warning_level=2',
            'werror=true',
        ])

cxx = meson.get_compiler('cpp')

add_project_arguments('-Wshadow', '-Wnon-virtual-dtor', '-Wmissing-declarations',
                      language : 'cpp')

# GCC 12 sees overlapping copies in plain string concatenation.
if cxx.get_id() == 'gcc' and cxx.version().version_compare('<13')
    add_project_arguments('-Wno-restrict', language : 'cpp')
endif

sanitizer_args = ['-fno-sanitize-recover=all', '-Og', '-g1']
if get_option('sanitize') == 'thread'
    # TSan must see libcamera's atomics too, or it takes each of its messages for a race.
    add_global_arguments('-fsanitize=thread', sanitizer_args, language : 'cpp')
    add_global_link_arguments('-fsanitize=thread', language : 'cpp')
elif get_option('sanitize') != 'none'
    # Unlike b_sanitize, this leaves libcamera as it is, and so in the compiler's cache.
    sanitizer = '-fsanitize=address,undefined' + (get_option('sanitize') == 'fuzzer' ? ',fuzzer-no-link' : '')
    # ASan itself finds what these two checks would, and they are slow to compile.
    add_project_arguments(sanitizer, '-fno-sanitize=null,object-size', sanitizer_args, language : 'cpp')
    add_project_link_arguments(sanitizer, language : 'cpp')
endif

# Most of a compiler's time goes to the headers that a target's files share. Meson's own option
# would batch libcamera too, which does not compile so.
unity = get_option('batch') ? ['unity=on', 'unity_size=100'] : []
if get_option('batch') and cxx.get_id() == 'gcc'
    # It takes an included source file for a header.
    add_project_arguments('-Wno-subobject-linkage', language : 'cpp')
endif

# For code that touches no pixels. Every application maps it, so its size counts for more than its speed.
compact = unity + ['optimization=s']

bundled_libcamera = not get_option('system_libcamera')
subdir('external')

config_folder = get_option('sysconfdir') / 'parcam'
ipa_folder = get_option('libdir') / 'parcam'
module_folder = ipa_folder / 'pipeline'
tuning_folder = get_option('datadir') / 'parcam' / 'tuning'
worker_folder = get_option('libexecdir') / 'parcam'

# Installed programs find a bundled libcamera from their own place, so that an installation can move.
run_paths = {}
foreach name, folder : {'command' : get_option('bindir'), 'worker' : worker_folder}
    way = run_command('realpath', '-ms', '--relative-to', get_option('prefix') / folder,
                      get_option('prefix') / get_option('libdir'), check : true).stdout().strip()
    run_paths += {name : bundled_libcamera ? '$ORIGIN' / way : ''}
endforeach

# For what is loaded into other people's programs: it exports only its entry, and keeps only what that needs.
module_link_args = ['-Wl,--exclude-libs,ALL', '-Wl,--gc-sections']

# By this link, programs know that they run from the build folder.
run_command('ln', '-fsT', meson.project_source_root(), meson.project_build_root() / 'parcam-source',
            check : true)

parcam_root = include_directories('.')
parcam_includes = include_directories('include')

fmt_dep = dependency('fmt')
hwy_dep = dependency('libhwy')
threads_dep = dependency('threads')

subdir('src')
subdir('ipa')
subdir('preload')
subdir('pipeline')
subdir('apps')
subdir('utils/awb')
subdir('data')

# Defined here so that it is built at the top of the build folder.
parcam = executable('parcam',
                    dependencies : [command_dep, version_dep],
                    override_options : unity + ['optimization=1'],
                    install : true,
                    install_rpath : run_paths['command'])

# The examples, tests and benchmarks use programs and classes that only the bundled libcamera is sure to have.
if bundled_libcamera
    subdir('examples')
endif
if get_option('tests') and bundled_libcamera
    subdir('test')
endif
