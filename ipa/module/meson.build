# SPDX-License-Identifier: CC0-1.0

ipa_module = shared_module('ipa_parcam', 'module.cpp',
                           name_prefix : '',
                           dependencies : [controller_dep, interface_dep],
                           link_args : ['-Wl,--exclude-libs,ALL'],
                           install : true,
                           install_dir : ipa_folder)

# libcamera runs a module in its own process only if its key has signed it.
if libcamera_project.get_variable('ipa_sign_module')
    custom_target('ipa_parcam.so.sign',
                  input : ipa_module,
                  output : 'ipa_parcam.so.sign',
                  command : [libcamera_project.get_variable('ipa_sign'),
                             libcamera_project.get_variable('ipa_priv_key'), '@INPUT@', '@OUTPUT@'],
                  build_by_default : true)
endif
