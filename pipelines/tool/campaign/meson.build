tool_sources += files('command.c', 'imscommand.c', 'job.c')
tool_deps += campaign_dep
tool_commands += ['campaign', 'ims']

executable('pipe-modem', '../../examples/pipe-modem.c', dependencies: inband_dep)
