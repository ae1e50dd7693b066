# Apart from the rest, so that only its users load libpcap and the codecs.
if pcap_dep.found()
  ecall_capture_deps = [ecall_private_dep, ecall_rtp_dep, pcap_dep]
  ecall_capture_lib = static_library('ecallcapture',
    files('account.c', 'capture.c', 'ecalls.c', 'fragments.c', 'frames.c', 'offers.c', 'packets.c',
          'pairing.c', 'render.c', 'signalling.c', 'sipmessages.c', 'streams.c', 'timeline.c'),
    dependencies: ecall_capture_deps, pic: true)
  ecall_capture_dep = declare_dependency(link_with: ecall_capture_lib,
    dependencies: ecall_capture_deps)
endif
