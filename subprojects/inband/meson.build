# SPDX-License-Identifier: LGPL-2.1-or-later
project('inband', 'c',
  version: '1.0.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
inband_libm = cc.find_library('m', required: false)
inband_include = include_directories('include')

# Each folder appends its sources, and its tests as 'name': files().
inband_sources = []
inband_tests = {}
subdir('modem')
subdir('msd')

inband_args = cc.get_supported_arguments('-fopenmp-simd', '-fno-math-errno', '-fno-trapping-math')
inband_lib = static_library('inband', inband_sources,
  include_directories: inband_include,
  c_args: inband_args,
  gnu_symbol_visibility: 'hidden',
  dependencies: inband_libm)

inband_dep = declare_dependency(
  link_with: inband_lib,
  include_directories: inband_include,
  dependencies: inband_libm)

foreach name, sources : inband_tests
  test(name, executable('test-' + name, sources, c_args: inband_args, dependencies: inband_dep),
       timeout: 300)
endforeach
