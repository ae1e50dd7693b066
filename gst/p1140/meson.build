p1140_sources = files(
  'activation.c',
  'channel.c',
  'delay.c',
  'double-talk-echo.c',
  'double-talk.c',
  'echo-time.c',
  'figures.c',
  'g122.c',
  'idle-window.c',
  'idle.c',
  'loudness-in-noise.c',
  'loudness.c',
  'mask.c',
  'memo.c',
  'noise.c',
  'p79.c',
  'path.c',
  'result.c',
  'room.c',
  'sensitivity.c',
  'silent-call.c',
  'sound-field.c',
  'tcl.c',
  'test.c',
  'trace.c',
)
subdir('signals')

p1140_lib = static_library('p1140', p1140_sources, dependencies: dsp_dep, pic: true)
p1140_dep = declare_dependency(link_with: p1140_lib, dependencies: dsp_dep)
