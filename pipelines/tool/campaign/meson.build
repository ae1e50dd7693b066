campaign_deps = [ecall_channel_dep, ecall_private_dep, dependency('gstreamer-rtp-1.0')]
campaign_lib = static_library('campaign',
  files('amrpayload.c', 'call.c', 'campaign.c', 'child.c', 'condition.c', 'ims.c', 'interrupt.c',
        'journal.c', 'modem.c', 'ownmodem.c', 'pipemodem.c', 'rtplink.c', 'standard.c', 'table.c',
        'tones.c', 'verdicts.c', 'workers.c'),
  dependencies: campaign_deps)
campaign_dep = declare_dependency(link_with: campaign_lib, dependencies: campaign_deps)

tool_sources += files('command.c', 'imscommand.c')
tool_deps += campaign_dep
tool_commands += ['campaign', 'ims']

executable('pipe-modem', '../../examples/pipe-modem.c', dependencies: inband_dep)
