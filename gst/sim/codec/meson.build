codec_sources = files('speechcodec.c', 'pcm.c')
codec_deps = [dependency('gobject-2.0'), gsm_dep, amrnb_dep, amrwb_decoder_dep, amrwb_encoder_dep]
if gsm_dep.found()
  codec_sources += files('gsmfr.c')
endif
if config.get('HAVE_AMRNB') or config.get('HAVE_AMRWB')
  codec_sources += files('amr.c')
endif

codec_lib = static_library('speechcodec', codec_sources,
  include_directories: root_inc, dependencies: codec_deps, pic: true)
codec_dep = declare_dependency(link_with: codec_lib, include_directories: root_inc,
  dependencies: codec_deps)
