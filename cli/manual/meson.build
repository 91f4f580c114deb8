# SPDX-License-Identifier: MIT

# The pages come from the programs' own help, so a cross build has none.
if not meson.is_cross_build()
    programs = {'interline': [interline, '1'], 'interlined': [interlined, '8']}
    if get_option('web').allowed()
        programs += {'interline-web': [interline_web, '8']}
    endif
    foreach name, spec : programs
        help_to_man = [find_program('help-to-man'), spec[0], spec[1]]
        custom_target(output : name + '.' + spec[1], command : help_to_man, capture : true,
                      install : true, install_dir : get_option('mandir') / 'man' + spec[1])
    endforeach
endif

foreach name : ['interline', 'interlined']
    install_data('completion.bash', rename : name,
                 install_dir : get_option('datadir') / 'bash-completion/completions')
endforeach
