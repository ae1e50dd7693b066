/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fuzz.h"

#include <glib/gstdio.h>
#include <gst/ecall/util/text.h>
#include <gst/gst.h>
#include <sanitizer/lsan_interface.h>

int LLVMFuzzerInitialize (int *argc, char ***argv);
int LLVMFuzzerTestOneInput (const guint8 *data, size_t size);

/* What GLib allocates as it loads is no leak of ours, though it may drop it later. So the leak
 * check is off from before the libraries start until the first input. */
__attribute__ ((section (".preinit_array"), used)) static void (*const before_libraries) (
    void) = __lsan_disable;

static char *scratch_dir;
static char *scratch_path;

static void
remove_scratch (void)
{
  if (scratch_path)
    g_unlink (scratch_path);
  g_rmdir (scratch_dir);
}

int
LLVMFuzzerInitialize (int *argc, char ***argv)
{
  g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
  gst_registry_fork_set_enabled (FALSE);
  gst_init (NULL, NULL);
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  scratch_dir = g_dir_make_tmp ("gst-ecall-fuzz-XXXXXX", NULL);
  g_assert_nonnull (scratch_dir);
  atexit (remove_scratch);
  __lsan_enable ();
  return 0;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  fuzz_one (data, size);
  return 0;
}

const char *
fuzz_file (const char *name, const void *data, gsize size)
{
  if (scratch_path)
    g_unlink (scratch_path);
  g_free (scratch_path);
  scratch_path = g_build_filename (scratch_dir, name, NULL);
  g_assert_true (g_file_set_contents_full (
      scratch_path, data, (gssize) size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return scratch_path;
}

char *
fuzz_text (const guint8 *data, gsize size)
{
  GError *error = NULL;
  char *text = ecall_text_decode (data, size, "input", &error);

  if (fuzz_accepted (text != NULL, &error))
    g_assert_true (g_utf8_validate (text, -1, NULL));
  return text;
}

void
fuzz_check_error (gboolean expected, GError **error)
{
  if (!expected) {
    g_assert_no_error (*error);
    return;
  }
  /* Python cannot raise a message that is not UTF-8. */
  g_assert_nonnull (*error);
  if (!*(*error)->message || !g_utf8_validate ((*error)->message, -1, NULL))
    g_error ("unfit message: %s", g_strescape ((*error)->message, NULL));
  g_clear_error (error);
}
