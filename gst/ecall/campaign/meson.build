# A library of its own, so that a program that only measures loads neither the codecs nor the radio
# model, which is GPL. A typelib loads all its libraries at once, so the namespace is its own too.
campaign_name = 'gstreamer-ecall-campaign-' + api_version
campaign_headers = files('campaign.h', 'ims.h')
campaign_sources = files('campaign.c', 'ims.c')
install_headers(campaign_headers, subdir: 'gstreamer-1.0/gst/ecall/campaign')

campaign_inner_deps = [ecall_channel_dep, ecall_private_dep, ecall_rtp_dep, dependency('dl')]
campaign_private_lib = static_library('campaignprivate',
  files('condition.c', 'conduct.c', 'coverage.c',
        'hlackcount.c', 'imstries.c', 'journal.c', 'modem.c',
        'ownmodem.c', 'pipemodem.c', 'standard.c', 'table.c', 'tones.c', 'trialcall.c',
        'trials.c', 'verdicts.c', 'workers.c'),
  dependencies: campaign_inner_deps, pic: true)
campaign_private_dep = declare_dependency(link_with: campaign_private_lib,
  dependencies: campaign_inner_deps)

campaign_lib = shared_library('gstecall-campaign-' + api_version, campaign_sources,
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  dependencies: campaign_private_dep,
  version: '0.1.0', soversion: 0, install: true, install_rpath: '$ORIGIN')
campaign_dep = declare_dependency(link_with: campaign_lib, dependencies: ecall_dep)
meson.override_dependency(campaign_name, campaign_dep)

import('pkgconfig').generate(campaign_lib,
  name: 'GStreamer eCall campaign library', filebase: campaign_name,
  description: 'Tests an in-band modem as 3GPP TS 26.269 does',
  subdirs: 'gstreamer-1.0', requires: ecall_lib)

if is_variable('ecall_gir')
  campaign_gir = gnome.generate_gir(campaign_lib,
    sources: [campaign_headers, campaign_sources],
    namespace: 'GstEcallCampaign', nsversion: api_version,
    identifier_prefix: 'GstEcall', symbol_prefix: 'gst_ecall',
    header: ['gst/ecall/campaign/campaign.h', 'gst/ecall/campaign/ims.h'],
    export_packages: campaign_name, includes: ecall_gir[0], dependencies: ecall_dep,
    extra_args: ['--quiet', '--add-init-section=' + init_section],
    fatal_warnings: get_option('werror'), install: true)
endif
