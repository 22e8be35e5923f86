# SPDX-License-Identifier: CC0-1.0

install_man('parcam.1')
install_data('parcam.bash', rename : 'parcam',
             install_dir : get_option('datadir') / 'bash-completion' / 'completions')

# udev and systemd-sysusers read lib/, whatever the folder of libraries is.
install_data('70-parcam.rules', install_dir : 'lib' / 'udev' / 'rules.d')
install_data('parcam.sysusers', rename : 'parcam.conf', install_dir : 'lib' / 'sysusers.d')

# The last file to name one of a user's groups wins, so this comes before the higher limits for audio.
install_data('parcam.limits', rename : '10-parcam.conf',
             install_dir : get_option('sysconfdir') / 'security' / 'limits.d')

# PipeWire has the system's libcamera. WirePlumber finds the cameras, and either may stream from them.
if not bundled_libcamera
    drop_in = configure_file(input : 'pipewire.conf.in',
                             output : 'parcam.conf',
                             configuration : {'libdir' : get_option('prefix') / get_option('libdir')})
    foreach unit : ['pipewire', 'wireplumber']
        install_data(drop_in, install_dir : 'lib' / 'systemd' / 'user' / unit + '.service.d')
    endforeach
endif

configure_file(input : 'parcam.pc.in',
               output : 'parcam.pc',
               configuration : {
                   'libcamera_version' : libcamera_version,
                   'libdir' : '${prefix}' / get_option('libdir'),
                   'prefix' : get_option('prefix').replace(' ', '\\ '),
                   'version' : meson.project_version(),
               },
               install_dir : get_option('libdir') / 'pkgconfig')

install_subdir('../boards', install_dir : get_option('datadir') / 'parcam' / 'boards', strip_directory : true)

overlay_folder = get_option('datadir') / 'parcam' / 'overlays'
dtc = find_program('dtc', required : false)

foreach name : ['parcam-rpi', 'parcam-rpi-tc358746', 'parcam-sun50i-a64']
    source = '../kernel/overlays' / name + '.dtso'
    install_data(source, install_dir : overlay_folder)

    # Not a target, so that a build of only some targets can be installed.
    if dtc.found()
        configure_file(input : source,
                       output : name + '.dtbo',
                       command : [dtc, '-@', '-O', 'dtb', '-o', '@OUTPUT@', '@INPUT@'],
                       install_dir : overlay_folder)
    endif
endforeach
