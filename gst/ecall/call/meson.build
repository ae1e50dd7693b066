ecall_private_sources += files('call.c', 'content.c', 'properties.c', 'protocol.c', 'remodulation.c',
                               'sequence.c', 'setup.c', 'transfer.c', 'verdict.c')
ecall_headers += ['call/verify.h']
ecall_sources += files('verify.c')

# Apart from the rest, so that only its users load the codecs and the radio model.
ecall_channel_lib = static_library('ecallchannel', 'channel.c',
  dependencies: [gst_dep, channel_dep], pic: true)
ecall_channel_dep = declare_dependency(link_with: ecall_channel_lib, dependencies: channel_dep)
