# Each part adds its sources, its libraries, and the names of the elements that it defines with
# GST_ELEMENT_REGISTER_DEFINE.
plugin_table = {
  'measure': ['P.1140 meters, test signals and reports',
              ['measure/meters', 'measure/report', 'measure/source']],
  'modem': ['The eCall in-band modem', ['modem']],
  'device': ['Sound devices by the numbers of their sockets', ['device']],
  'sim': ['A simulated car', ['sim/ivs']],
  # By itself, so that only its users load the radio model.
  'channel': ['A simulated mobile network', ['sim/channel']],
}
if pcap_dep.found()
  plugin_table += {'capture': ['Calls in packet captures', ['capture']]}
endif
if sofia_dep.found()
  plugin_table += {'sip': ['eCall over SIP', ['sip']]}
endif

plugins = []
foreach plugin_name, entry : plugin_table
  plugin_sources = files('plugin.c')
  plugin_deps = [ecall_private_dep]
  plugin_elements = []
  plugin_licence = 'GPL'
  foreach part : entry[1]
    subdir(part)
  endforeach

  element_list = ''
  foreach element : plugin_elements
    element_list += 'ELEMENT(@0@)'.format(element)
  endforeach
  plugins += shared_module('gstecall' + plugin_name, plugin_sources,
    c_args: ['-DPLUGIN_NAME=ecall' + plugin_name, '-DPLUGIN_ELEMENTS=' + element_list,
             '-DPLUGIN_LICENCE="@0@"'.format(plugin_licence),
             '-DPLUGIN_DESCRIPTION="@0@"'.format(entry[0])],
    link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
    dependencies: plugin_deps,
    install: true, install_dir: plugins_install_dir, install_rpath: '$ORIGIN/..')
endforeach

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()})
