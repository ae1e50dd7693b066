# Each part adds its sources, its libraries, and NAME for each tool_command_NAME that it defines.
tool_sources = files('console.c', 'events.c', 'main.c', 'tool.c')
tool_deps = [ecall_dep, json_dep]
tool_commands = []
foreach part : ['run', 'report', 'calibrate', 'msd', 'call', 'tables', 'campaign', 'sip',
                'postcrash',
                'listening']
  subdir(part)
endforeach

command_list = ''
foreach command : tool_commands
  command_list += 'COMMAND(@0@)'.format(command)
endforeach
tool = executable('gst-ecall', tool_sources,
  c_args: ['-DTOOL_COMMANDS=' + command_list, '-DLIBDIR="@0@"'.format(get_option('libdir'))],
  dependencies: tool_deps, install: true, install_rpath: '$ORIGIN/../' + get_option('libdir'))
