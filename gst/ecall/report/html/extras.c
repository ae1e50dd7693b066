/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plots and sounds of a page, as far as its size allows. */
#include "html.h"

#include "../markup.h"

#include <gst/ecall/util/number.h>

static char *
draw_plots (GstEcallReport *report, const GstEcallResult *result)
{
  GString *out = g_string_new (NULL);

  ecall_html_plots (out, result);
  return g_string_free (out, FALSE);
}

static char *
draw_sound (GstEcallReport *report, const GstEcallResult *result)
{
  const EcallSound *sound = g_hash_table_lookup (report->sounds, result);
  g_autofree char *url = sound && sound->clip ? ecall_clip_to_url (sound->clip) : NULL;

  if (sound && !sound->text)
    return NULL;

  GString *out = g_string_new (NULL);
  if (!url) {
    ecall_markup (out, "<p class=\"settings\">Nothing to listen to: %s</p>\n",
        sound ? sound->text : "the recording was not at hand when this page was written.");
    return g_string_free (out, FALSE);
  }
  g_string_append_printf (
      out, "<div class=\"listen\"><audio controls preload=\"metadata\" src=\"%s\"></audio>", url);
  ecall_markup (out,
      "<span>%s. <span class=\"soft\">%s, played with a gain of %s dB. Start with "
      "the volume low.</span></span></div>\n",
      ecall_guidance_of (result)->heard, sound->text, ecall_fixed (sound->clip->gain_db, 0).text);
  return g_string_free (out, FALSE);
}

static void
extras_clear (gpointer data)
{
  g_free (((EcallExtras *) data)->plots);
  g_free (((EcallExtras *) data)->sound);
}

typedef enum {
  TURN_PLOTS_OF_FAILURES,
  TURN_SILENT_CALL,
  TURN_SOUNDS,
  TURN_OTHER_PLOTS,
  N_TURNS
} ExtrasTurn;

static gboolean
is_turn_of (ExtrasTurn turn, const GstEcallResult *result)
{
  const gboolean fails = gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL;
  const gboolean is_silent_call = g_str_equal (gst_ecall_result_get_element (result), "silentcall");

  return turn == (fails ? TURN_PLOTS_OF_FAILURES : TURN_OTHER_PLOTS) ||
      turn == (is_silent_call ? TURN_SILENT_CALL : TURN_SOUNDS);
}

GArray *
ecall_html_choose_extras (GstEcallReport *report, const GArray *rows, gssize max_bytes)
{
  GArray *all = g_array_new (FALSE, TRUE, sizeof (EcallExtras));

  g_array_set_clear_func (all, extras_clear);
  g_array_set_size (all, rows->len);
  for (ExtrasTurn turn = 0; turn < N_TURNS; turn++) {
    const gboolean is_sound = turn == TURN_SILENT_CALL || turn == TURN_SOUNDS;

    for (guint i = 0; i < rows->len; i++) {
      const GstEcallResult *result = g_array_index (rows, EcallRow, i).result;
      EcallExtras *extras = &g_array_index (all, EcallExtras, i);
      char **markup = is_sound ? &extras->sound : &extras->plots;
      g_autoptr (GList) curves = result ? gst_ecall_result_get_curves (result) : NULL;

      if (!result || (is_sound ? !ecall_result_wants_sound (result) : !curves)) {
        *markup = *markup ? *markup : g_strdup ("");
      } else if (is_turn_of (turn, result) && max_bytes > 0) {
        g_autofree char *drawn = (is_sound ? draw_sound : draw_plots) (report, result);

        if (drawn && (gssize) strlen (drawn) <= max_bytes) {
          max_bytes -= (gssize) strlen (drawn);
          *markup = g_steal_pointer (&drawn);
        }
      }
    }
  }
  return all;
}
