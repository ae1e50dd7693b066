unit_tests += {
  'speechcodec': [files('speechcodec.c'), [codec_dep, m_dep]],
  'radio': [files('radio.c'), channel_dep],
  'amrpayload': [files('amrpayload.c'), campaign_private_dep],
  'verdicts': [files('verdicts.c'), campaign_private_dep],
}
