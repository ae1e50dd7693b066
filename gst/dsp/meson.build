dsp_sources = files('fft.c')
if fs.exists('stream/meson.build')
  subdir('stream')
endif

dsp_deps = [glib_dep, fftw_dep, orc_dep, m_dep]
dsp_lib = static_library('dsp', dsp_sources,
  include_directories: root_inc, dependencies: dsp_deps, pic: true)
dsp_dep = declare_dependency(link_with: dsp_lib, include_directories: root_inc,
  dependencies: dsp_deps)
