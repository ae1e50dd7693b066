foreach meter : ['p1140delay', 'loudnessrating', 'freqmask', 'idlenoise', 'echoloss', 'doubletalk',
                 'p1140activation', 'silentcall', 'intelligibility']
  plugin_sources += files(meter + '.c')
  plugin_elements += meter
endforeach
