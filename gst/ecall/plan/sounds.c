/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds what each failed test heard in the recordings, for the page to play. */
#include "sounds.h"

#include <gst/ecall/meter/sound/excerpt.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/report-private.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <math.h>

/* The longest window of the built-in plan, with its probe. */
#define LONGEST_S 40

typedef struct {
  const char *folder;
  gboolean verify;
  GList *recordings;
  GHashTable *digests; /* by path, since tests share recordings */
} SoundSearch;

/* The first of the two that is a number, and else 0. */
static double
either (double first, double second)
{
  return isfinite (first) ? first : isfinite (second) ? second : 0;
}

static guint
to_channel (double number)
{
  return (guint) fmin (fmax (number, 0), ECALL_MAX_FILE_CHANNELS);
}

/* The window that the figure was taken from, so that a loud activation does not hide idle noise. A
 * manifest's results name their own file and channel. */
static EcallExcerpt
find_excerpt (const GstEcallResult *result)
{
  const GstStructure *settings = gst_ecall_result_get_settings (result);
  const GstStructure *details = gst_ecall_result_get_details (result);
  const double listed = ecall_field_number (settings, "measured-file-channel");
  const double right = isnan (listed) ? ecall_field_number (settings, "right-ear-channel") : NAN;
  const double length_s = either (ecall_field_number (details, "window-length-s"),
      fmax (ecall_field_number (settings, "duration-s"),
          ecall_field_number (settings, "interval-s")));
  const double start_s = either (
      ecall_field_number (details, "window-start-s"), ecall_field_number (settings, "start-s"));

  return (EcallExcerpt){ { to_channel (
                               either (listed, ecall_field_number (settings, "measured-channel"))),
                             to_channel (right) },
    isnan (right) ? 1 : 2,
    start_s + either (ecall_field_number (settings, "measured-file-start-s"), 0),
    length_s > 0 ? fmin (length_s, LONGEST_S) : LONGEST_S };
}

/* The entry of the report's recordings that the result was measured on, or NULL. */
static const GstStructure *
find_recording (const SoundSearch *search, const GstEcallResult *result)
{
  const GstStructure *settings = gst_ecall_result_get_settings (result);
  const char *listed = ecall_field_text (settings, "measured-file");
  const char *name = *listed ? listed : ecall_field_text (settings, "recording");

  if (!gst_structure_has_field (settings, "measured-channel"))
    return NULL;
  for (const GList *item = search->recordings; item; item = item->next) {
    if (*name ? g_str_equal (name, ecall_field_text (item->data, "file"))
              : !search->verify && !search->recordings->next)
      return item->data;
  }
  return NULL;
}

static gboolean
is_unchanged (const SoundSearch *search, const char *path, const char *sha256)
{
  if (!g_hash_table_contains (search->digests, path))
    g_hash_table_insert (search->digests, g_strdup (path), ecall_file_sha256 (path, NULL));
  return g_strcmp0 (g_hash_table_lookup (search->digests, path), sha256) == 0;
}

static EcallSound
read_sound (const SoundSearch *search, const GstEcallResult *result)
{
  const GstStructure *recording = find_recording (search, result);
  const char *name = ecall_field_text (recording, "file");
  g_autofree char *path = g_canonicalize_filename (name, search->folder);
  const EcallExcerpt excerpt = find_excerpt (result);

  if (!recording)
    return (EcallSound){ NULL, g_strdup ("the report does not say which recording this is from.") };
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return (EcallSound){ NULL, g_strdup_printf ("%s is not beside the report.", name) };
  if (search->verify && !is_unchanged (search, path, ecall_field_text (recording, "sha256")))
    return (EcallSound){ NULL, g_strdup_printf ("%s is not the file that was measured.", name) };

  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (path, NULL);
  EcallClip *clip = file ? ecall_excerpt_read (file, excerpt, (EcallClipOptions){ 0 }, NULL) : NULL;
  if (!clip)
    return (EcallSound){ NULL, g_strdup_printf ("that part of %s cannot be read.", name) };
  return (EcallSound){ clip,
    g_strdup_printf ("%s to %s s of %s", ecall_fixed (excerpt.start_s, 1).text,
        ecall_fixed (excerpt.start_s + clip->duration_s, 1).text, name) };
}

/* The silent call first, in case the page has no space for all. */
static int
compare_priorities (gconstpointer a, gconstpointer b)
{
  return g_str_equal (gst_ecall_result_get_element (b), "silentcall") -
      g_str_equal (gst_ecall_result_get_element (a), "silentcall");
}

/**
 * gst_ecall_report_load_sounds:
 * @report: a report that has its results and its limits
 * @folder: (type filename): where the names of its recordings start from, such as a run's folder
 * @verify: whether to take only recordings that have the SHA-256 in the report. Give %TRUE for a
 *   report that was read from a file
 *
 * Lets the HTML form play the measured channel of each test that failed, and of the silent call.
 * Where a recording cannot be had, the page says why. The report of a #GstEcallRunner has its
 * sounds already.
 */
void
gst_ecall_report_load_sounds (GstEcallReport *report, const char *folder, gboolean verify)
{
  g_return_if_fail (GST_ECALL_IS_REPORT (report) && folder != NULL);

  g_autofree char *absolute = g_canonicalize_filename (folder, NULL);
  g_autoptr (GList) recordings = ecall_field_list (report->fields, "recordings");
  g_autoptr (GList) results =
      g_list_sort (gst_ecall_report_get_results (report), compare_priorities);
  g_autoptr (GHashTable) digests = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  const SoundSearch search = { absolute, verify, recordings, digests };
  gsize total_bytes = 0;

  for (const GList *item = results; item; item = item->next) {
    const EcallSound *sound = g_hash_table_lookup (report->sounds, item->data);

    if (!ecall_result_wants_sound (item->data))
      continue;
    if (!sound || !sound->clip)
      ecall_report_set_sound (report, item->data,
          total_bytes < ECALL_MAX_PAGE_BYTES ? read_sound (&search, item->data)
                                             : (EcallSound){ NULL });
    sound = g_hash_table_lookup (report->sounds, item->data);
    total_bytes += sound->clip ? ecall_clip_url_length (sound->clip) : 0;
  }
}
