/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "options.h"

void
ecall_options_copy (EcallOptions *copy, const EcallOptions *options)
{
  *copy = *options;
  if (copy->rig)
    g_object_ref (copy->rig);
  copy->band_name = g_strdup (options->band_name);
  copy->plan_path = g_strdup (options->plan_path);
  copy->speech_dir = g_strdup (options->speech_dir);
  copy->speech_name = g_strdup (options->speech_name);
  copy->sim = g_strdup (options->sim);
  copy->only = g_strdupv (options->only);
  copy->notes = g_strdupv (options->notes);
  copy->limits_path = g_strdup (options->limits_path);
  copy->out_dir = g_strdup (options->out_dir);
  copy->recordings_dir = g_strdup (options->recordings_dir);
}

void
ecall_options_clear (EcallOptions *options)
{
  g_clear_object (&options->rig);
  g_free (options->band_name);
  g_free (options->plan_path);
  g_free (options->speech_dir);
  g_free (options->speech_name);
  g_free (options->sim);
  g_strfreev (options->only);
  g_strfreev (options->notes);
  g_free (options->limits_path);
  g_free (options->out_dir);
  g_free (options->recordings_dir);
}

void
ecall_notes_add (GStrv *notes, const char *const *later)
{
  g_autoptr (GStrvBuilder) all = g_strv_builder_new ();
  g_auto (GStrv) earlier = *notes;

  for (char **note = earlier; note && *note; note++) {
    if (!later || !g_strv_contains (later, *note))
      g_strv_builder_add (all, *note);
  }
  for (; later && *later; later++) {
    g_autofree char *valid = g_utf8_make_valid (*later, -1);

    g_strv_builder_add (all, valid);
  }
  *notes = g_strv_builder_end (all);
}

const char *
ecall_options_get_speech_name (const EcallOptions *options)
{
  return options->speech_name ? options->speech_name : options->speech_dir;
}

gboolean
ecall_options_read_band (EcallOptions *options, GError **error)
{
  for (P1140Band band = P1140_BAND_NARROW; band <= P1140_BAND_WIDE; band++) {
    if (g_strcmp0 (options->band_name, p1140_band_name (band)) == 0) {
      options->band = band;
      return TRUE;
    }
  }
  g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
      "There is no band \"%s\". Choose narrow or wide",
      options->band_name ? options->band_name : "");
  return FALSE;
}
