/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "page.h"

#include <gst/dsp/level.h>
#include <gst/ecall/report/clip.h>
#include <gst/ecall/report/markup.h>
#include <gst/ecall/rig/builtin.h>
#include <gst/ecall/util/file.h>
#include <gst/p1140/figures.h>

/* The headset's level is set with this tone. listening-test.html states its figures. */
#define TONE_HZ 1000
#define TONE_DBSPL 64.0
#define TONE_S 10

static float *
make_tone (DspSignal *tone)
{
  const gsize length = (gsize) TONE_S * ECALL_EXAMPLE_RATE_HZ;
  const double peak_pa = sqrt (2 * dsp_power (TONE_DBSPL - P1140_DBPA_IN_DBSPL));
  float *samples = g_new (float, length);

  for (gsize i = 0; i < length; i++)
    samples[i] = (float) (peak_pa * sin (2 * G_PI * TONE_HZ * (double) i / ECALL_EXAMPLE_RATE_HZ));
  *tone = (DspSignal){ samples, length, ECALL_EXAMPLE_RATE_HZ };
  return samples;
}

double
ecall_listening_gain_db (const GPtrArray *examples)
{
  DspSignal tone;
  G_GNUC_UNUSED g_autofree float *samples = make_tone (&tone);
  double gain_db = ecall_clip_safe_gain_db (&tone, 1);

  for (guint i = 0; i < examples->len; i++)
    gain_db =
        fmin (gain_db, ecall_clip_safe_gain_db (&((EcallExample *) examples->pdata[i])->heard, 1));
  return floor (gain_db);
}

/* On the left channel alone, since an operator's headset has one earpiece. */
static gboolean
add_sound (GString *out, const char *id, DspSignal heard, double gain_db, GError **error)
{
  g_autofree float *silence = g_new0 (float, heard.length);
  const DspSignal channels[] = { heard, { silence, heard.length, heard.rate_hz } };
  g_autoptr (EcallClip) clip = ecall_clip_new (
      channels, 2, (EcallClipOptions){ ECALL_CLIP_FLAC, heard.rate_hz, TRUE, gain_db }, error);

  if (!clip)
    return FALSE;
  g_autofree char *url = ecall_clip_to_url (clip);
  g_string_append_printf (out, "<audio id=\"%s\" preload=\"none\" src=\"%s\"></audio>\n", id, url);
  return TRUE;
}

static gboolean
save_sound (const char *folder, const EcallExample *example, double gain_db, GError **error)
{
  g_autofree char *path = g_strdup_printf ("%s/%s.wav", folder, example->name);
  g_autoptr (EcallClip) clip = ecall_clip_new (&example->heard, 1,
      (EcallClipOptions){ ECALL_CLIP_WAV, example->heard.rate_hz, TRUE, gain_db }, error);

  return clip &&
      ecall_file_write (
          path, g_bytes_get_data (clip->file, NULL), (gssize) g_bytes_get_size (clip->file), error);
}

/* The examples go in last, so that no mark in a user's text is replaced. */
static gboolean
save_page (
    const char *folder, const char *name, const char *id, const char *examples, GError **error)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  g_autofree char *resource = g_strconcat ("listening/", name, NULL);
  g_autofree char *frame = ecall_builtin_text (resource);
  g_autofree char *style = ecall_builtin_text ("listening/style.css");
  g_autofree char *script = ecall_builtin_text ("listening/answers.js");
  g_autoptr (GString) page = g_string_new (frame);

  g_string_replace (page, "@STYLE@", style, 1);
  g_string_replace (page, "@SCRIPT@", script, 1);
  g_string_replace (page, "@TEST@", id, 1);
  g_string_replace (page, "@EXAMPLES@", examples, 1);
  return ecall_file_write (path, page->str, (gssize) page->len, error);
}

gboolean
ecall_listening_pages_save (
    const char *folder, const char *id, const GPtrArray *examples, double gain_db, GError **error)
{
  g_autoptr (GString) sounds = g_string_new (NULL);
  g_autoptr (GString) scenes = g_string_new (NULL);
  DspSignal tone;
  G_GNUC_UNUSED g_autofree float *samples = make_tone (&tone);

  for (guint i = 0; i < examples->len; i++) {
    const EcallExample *example = examples->pdata[i];

    if (!add_sound (sounds, example->name, example->heard, gain_db, error) ||
        !save_sound (folder, example, gain_db, error))
      return FALSE;
    ecall_markup (scenes, "<section id=\"%s\" hidden><h2>%s: %s</h2><table></table></section>\n",
        example->name, example->name, example->scene);
  }
  return add_sound (sounds, "tone", tone, gain_db, error) &&
      save_page (folder, "listening-test.html", id, sounds->str, error) &&
      save_page (folder, "verification.html", id, scenes->str, error);
}
