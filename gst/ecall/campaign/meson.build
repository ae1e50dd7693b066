campaign_deps = [ecall_channel_dep, ecall_private_dep, dependency('gstreamer-rtp-1.0')]
campaign_lib = static_library('campaign',
  files('amrpayload.c', 'child.c', 'condition.c', 'imstries.c', 'interrupt.c', 'journal.c',
        'modem.c', 'ownmodem.c', 'pipemodem.c', 'rtplink.c', 'standard.c', 'table.c', 'tones.c',
        'trialcall.c', 'trials.c', 'verdicts.c', 'workers.c'),
  dependencies: campaign_deps)
campaign_dep = declare_dependency(link_with: campaign_lib, dependencies: campaign_deps)
