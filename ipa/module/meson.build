# SPDX-License-Identifier: CC0-1.0

ipa_module = shared_module('ipa_parcam', 'module.cpp',
                           name_prefix : '',
                           dependencies : [controller_dep, interface_dep],
                           link_args : module_link_args,
                           install : true,
                           install_dir : ipa_folder)

ipa_files = [ipa_module, ipa_worker]

# libcamera runs a module in its own process only if its key has signed it.
if bundled_libcamera and libcamera_project.get_variable('ipa_sign_module')
    ipa_key = libcamera_project.get_variable('ipa_priv_key')
    ipa_files += custom_target('ipa_parcam.so.sign',
                               input : ipa_module,
                               output : 'ipa_parcam.so.sign',
                               command : [libcamera_project.get_variable('ipa_sign'), ipa_key, '@INPUT@', '@OUTPUT@'],
                               build_by_default : true)

    # Installing rewrites the module's run path, which voids that signature.
    meson.add_install_script(find_program('sh'), '-c',
                             'module=$MESON_INSTALL_DESTDIR_PREFIX/$2; "$0" "$1" "$module" "$module.sign"',
                             libcamera_source / 'src/ipa/ipa-sign.sh', ipa_key.full_path(),
                             ipa_folder / 'ipa_parcam.so',
                             install_tag : 'runtime')
endif
