# Apart from the rest, so that only its users load the codecs.
ecall_rtp_deps = [codec_dep, gio_dep, gst_base_dep, dependency('gstreamer-rtp-1.0'),
                  dependency('gstreamer-sdp-1.0')]
ecall_rtp_lib = static_library('ecallrtp',
  files('amrpayload.c', 'decoder.c', 'format.c', 'link.c', 'playout.c'),
  dependencies: ecall_rtp_deps, pic: true)
ecall_rtp_dep = declare_dependency(link_with: ecall_rtp_lib, dependencies: ecall_rtp_deps)
