doc_dir = get_option('datadir') / 'doc' / meson.project_name()

install_data('../README.md', install_dir: doc_dir)
install_subdir('.', install_dir: doc_dir / 'docs', strip_directory: true,
  exclude_files: 'meson.build', exclude_directories: 'generate')
foreach folder : ['examples', 'plans', 'rigs']
  install_subdir('../pipelines' / folder, install_dir: doc_dir / 'pipelines',
    exclude_files: 'meson.build', exclude_directories: 'python/__pycache__')
endforeach

if meson.can_run_host_binaries()
  custom_target('gst-ecall.1', input: 'generate/gst-ecall.1.in', output: 'gst-ecall.1',
    command: [find_program('generate/manpage.py'), tool, '@INPUT@', '@OUTPUT@'],
    install: true, install_dir: get_option('mandir') / 'man1')
endif

docs = get_option('docs').require(is_variable('ecall_gir'),
  error_message: 'the API reference is made from the introspection data')
gi_docgen = find_program('gi-docgen', required: docs)
if gi_docgen.found()
  reference_config = configure_file(input: 'generate/reference.toml.in', output: 'reference.toml',
    configuration: {'VERSION': meson.project_version()})
  custom_target('reference', input: ecall_gir[0], output: 'reference',
    command: [gi_docgen, 'generate', '--quiet', '--no-namespace-dir', '--config', reference_config,
              '--output-dir', '@OUTPUT@', '@INPUT@', get_option('werror') ? '--fatal-warnings' : []],
    install: true, install_dir: get_option('datadir') / 'doc/libgstecall-' + api_version)
  custom_target('campaign-reference', input: campaign_gir[0], output: 'campaign-reference',
    depends: ecall_gir[0],
    command: [gi_docgen, 'generate', '--quiet', '--no-namespace-dir', '--config', reference_config,
              '--add-include-path', meson.project_build_root() / 'gst/ecall/introspection',
              '--output-dir', '@OUTPUT@', '@INPUT@', get_option('werror') ? '--fatal-warnings' : []],
    install: true, install_dir: get_option('datadir') / 'doc/libgstecall-' + api_version)
endif

# GStreamer looks for plugins in its own folder only, so after an install elsewhere say what to set.
lib_dir = get_option('prefix') / get_option('libdir')
own_plugins_dir = get_option('prefix') / plugins_install_dir
if own_plugins_dir != gst_dep.get_variable(pkgconfig: 'pluginsdir', default_value: '')
  meson.add_install_script('generate/variables.sh',
    'GST_PLUGIN_PATH=' + own_plugins_dir,
    'GI_TYPELIB_PATH=' + lib_dir / 'girepository-1.0',
    'PYTHONPATH=' + get_option('prefix') / get_option('python-dir'),
    'LD_LIBRARY_PATH=' + lib_dir,
    'PKG_CONFIG_PATH=' + lib_dir / 'pkgconfig',
    'PATH=' + get_option('prefix') / get_option('bindir'))
endif
