p1140_sources = files('figures.c')
if fs.exists('signals/meson.build')
  subdir('signals')
endif

p1140_lib = static_library('p1140', p1140_sources, dependencies: dsp_dep, pic: true)
p1140_dep = declare_dependency(link_with: p1140_lib, dependencies: dsp_dep)
