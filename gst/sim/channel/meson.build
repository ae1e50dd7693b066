channel_sources = files('errorpattern.c', 'gaussian.c', 'line.c', 'voicechannel.c')
channel_deps = [codec_dep, dsp_dep, m_dep]
if osmocoding_dep.found()
  channel_sources += files('radio.c')
  channel_deps += [osmocoding_dep, dependency('libosmocodec')]
else
  channel_sources += files('noradio.c')
endif

channel_lib = static_library('voicechannel', channel_sources, dependencies: channel_deps, pic: true)
channel_dep = declare_dependency(link_with: channel_lib, dependencies: channel_deps)
