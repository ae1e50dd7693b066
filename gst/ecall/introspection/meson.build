introspection = get_option('introspection')
if not (find_program('g-ir-scanner', required: introspection).found()
        and dependency('gobject-introspection-1.0', required: introspection).found())
  subdir_done()
endif

init_section = ('extern void gst_init (int *, char ***);'
                + 'g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init (NULL, NULL);')
# The scanner's own program leaks. It also lacks ASan's early start, without which p11-kit, which the
# radio model loads, starts ASan from within newlocale() and deadlocks.
if get_option('b_sanitize').contains('address')
  init_section = ('extern void __asan_init (void), __lsan_disable (void);'
                  + 'static void (*start) (void) __attribute__ ((used, section (".preinit_array")))'
                  + ' = __asan_init; __lsan_disable ();' + init_section)
endif

ecall_gir = gnome.generate_gir(ecall_lib,
  sources: [ecall_header_files, ecall_sources],
  namespace: 'GstEcall', nsversion: api_version,
  identifier_prefix: 'GstEcall', symbol_prefix: 'gst_ecall',
  header: 'gst/ecall/ecall.h', export_packages: 'gstreamer-ecall-' + api_version,
  includes: ['Gio-2.0', 'Gst-1.0', 'GstBase-1.0', 'GstAudio-1.0'],
  dependencies: ecall_dep,
  extra_args: ['--quiet', '--add-init-section=' + init_section],
  fatal_warnings: get_option('werror'), install: true)
