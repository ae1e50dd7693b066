unit_tests += {
  'speechcodec': [files('speechcodec.c'), [codec_dep, m_dep]],
  'radio': [files('radio.c'), channel_dep],
}
