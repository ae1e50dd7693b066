orcc = find_program('orcc')
orc_header = custom_target(input: 'kernels.orc', output: 'kernels-orc.h',
  command: [orcc, '--include', 'glib.h', '--header', '-o', '@OUTPUT@', '@INPUT@'])
orc_source = custom_target(input: 'kernels.orc', output: 'kernels-orc.c',
  command: [orcc, '--include', 'glib.h', '--implementation', '-o', '@OUTPUT@', '@INPUT@'])
# Generated code is not held to our warnings.
orc_lib = static_library('dsporc', orc_source, c_args: '-w', dependencies: [glib_dep, orc_dep],
  override_options: ['c_std=gnu11'], pic: true)

dsp_sources = files(
  'align.c',
  'bands.c',
  'coarse.c',
  'contour.c',
  'curve.c',
  'faults.c',
  'filter.c',
  'follow.c',
  'kernels.c',
  'lag.c',
  'level.c',
  'matrix.c',
  'peak.c',
  'pieces.c',
  'repeats.c',
  'response.c',
  'scan.c',
  'sii.c',
  'spectra.c',
  'stoi.c',
  'sweep.c',
  'track.c',
  'viterbi.c',
  'warp.c',
  'weighting.c',
)
subdir('stream')

dsp_deps = [glib_dep, orc_dep, m_dep]
dsp_args = cc.get_supported_arguments('-ffp-contract=fast')
dsp_lib = static_library('dsp', dsp_sources, orc_header, link_with: orc_lib,
  c_args: dsp_args,
  include_directories: root_inc, dependencies: dsp_deps, pic: true)
dsp_dep = declare_dependency(link_with: dsp_lib,
  include_directories: root_inc, dependencies: dsp_deps)

# See shared.h. Only libgstecall, and a program that does without it, may link this.
dsp_shared_lib = static_library('dspshared', 'fft-memory.c', 'fft.c', 'log.c', c_args: dsp_args,
  include_directories: root_inc, dependencies: [dsp_deps, fftw_dep], pic: true)
dsp_shared_dep = declare_dependency(link_with: dsp_shared_lib, dependencies: fftw_dep)
