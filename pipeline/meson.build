# SPDX-License-Identifier: CC0-1.0

# Apart for the property tests.
configuration_deps = [isp_dep, sequencer_dep]
configuration_lib = static_library('parcam-configuration',
                                   files('configuration.cpp', 'formats.cpp', 'log.cpp', 'mode_choice.cpp'),
                                   include_directories : parcam_root,
                                   dependencies : configuration_deps,
                                   override_options : unity)
configuration_dep = declare_dependency(link_with : configuration_lib,
                                       include_directories : parcam_root,
                                       dependencies : configuration_deps)

pipeline_sources = files(
    'accepted_controls.cpp',
    'buffers.cpp',
    'camera_data.cpp',
    'handler.cpp',
    'hang_guard.cpp',
    'ipa_link.cpp',
    'processor.cpp',
    'session.cpp',
    'timing.cpp',
)

# It is loaded into other people's programs, so it exports nothing.
handler_module = shared_library('pipeline_parcam', pipeline_sources,
                                name_prefix : '',
                                gnu_symbol_visibility : 'inlineshidden',
                                link_args : module_link_args,
                                dependencies : [configuration_dep, proxy_dep],
                                override_options : unity,
                                install : true,
                                install_dir : module_folder)

# Defined here so that it is built beside the handler, which it loads.
libparcam = shared_library('parcam', preload_sources,
                           soversion : '0',
                           gnu_symbol_visibility : 'inlineshidden',
                           link_args : module_link_args,
                           link_depends : handler_module,
                           dependencies : version_dep,
                           install : true)
