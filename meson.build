project('gst-ecall', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

api_version = '1.0'
cc = meson.get_compiler('c')
gnome = import('gnome')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DG_LOG_DOMAIN="gst-ecall"',
  cc.get_supported_arguments(
    '-fopenmp-simd', '-fno-math-errno', '-fvisibility=hidden',
    '-Wshadow', '-Wmissing-prototypes', '-Wformat=2', '-Wvla', '-Wno-format-nonliteral',
    '-Wno-unused-parameter', '-Wno-missing-field-initializers'),
  language: 'c')

m_dep = cc.find_library('m', required: false)
glib_dep = dependency('glib-2.0', version: '>= 2.74')
gio_dep = dependency('gio-2.0')
gst_dep = dependency('gstreamer-1.0', version: '>= 1.22')
gst_base_dep = dependency('gstreamer-base-1.0')
gst_audio_dep = dependency('gstreamer-audio-1.0')
gst_app_dep = dependency('gstreamer-app-1.0')
json_dep = dependency('json-glib-1.0')
sndfile_dep = dependency('sndfile')
orc_dep = dependency('orc-0.4')
fftw_dep = [dependency('fftw3f'), cc.find_library('fftw3f_threads')]
inband_dep = subproject('inband').get_variable('inband_dep')

# Each of these that is absent takes one codec or model out of the simulators.
speexdsp_dep = dependency('speexdsp', required: get_option('speexdsp'))
gsm_dep = cc.find_library('gsm', has_headers: 'gsm.h', required: get_option('gsm'))
amrnb_dep = dependency('opencore-amrnb', required: get_option('amrnb'))
amrwb_decoder_dep = dependency('opencore-amrwb', required: get_option('amrwb'))
amrwb_encoder_dep = dependency('vo-amrwbenc', required: get_option('amrwb'))
osmocoding_dep = dependency('libosmocoding', required: get_option('osmocoding'))
# Without it there is no ecallpcapsrc.
pcap_dep = dependency('libpcap', required: get_option('pcap'))
# Without it there is no ecallsip.
sofia_dep = dependency('sofia-sip-ua', required: get_option('sip'), include_type: 'system')

# Without these, a rig's channels and a device that vanishes are left to GStreamer's own elements.
pulse_dep = dependency('libpulse', required: get_option('pulse'))
jack_dep = dependency('jack', required: get_option('jack'))

plugins_install_dir = get_option('libdir') / 'gstreamer-1.0'

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('PLUGIN_INSTALL_DIR', get_option('prefix') / plugins_install_dir)
config.set('HAVE_SPEEXDSP', speexdsp_dep.found())
config.set('HAVE_JACK', jack_dep.found())
config.set('HAVE_GSM', gsm_dep.found())
config.set('HAVE_AMRNB', amrnb_dep.found())
config.set('HAVE_AMRWB', amrwb_decoder_dep.found() and amrwb_encoder_dep.found())
config.set('HAVE_OSMOCODING', osmocoding_dep.found())
configure_file(output: 'config.h', configuration: config)
root_inc = include_directories('.')

subdir('gst/dsp')
subdir('gst/p1140')
subdir('gst/sim')
subdir('gst/ecall')
subdir('gst/python')
subdir('plugins')
subdir('pipelines/tool')
subdir('pipelines/examples')
subdir('docs')
if get_option('tests').allowed() and not meson.is_subproject()
  subdir('tests')
endif
