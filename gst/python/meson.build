if not is_variable('ecall_gir')
  subdir_done()
endif

install_subdir('gstecall', install_dir: get_option('python-dir'), exclude_directories: '__pycache__')
meson.add_devenv({'PYTHONPATH': meson.current_source_dir()}, method: 'prepend')
