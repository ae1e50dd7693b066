/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "example.h"

#include <gst/dsp/filter.h>
#include <gst/dsp/level.h>
#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/report/deviation.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/report.h>
#include <gst/ecall/util/file.h>
#include <gst/ecall/util/number.h>
#include <gst/ecall/util/text.h>
#include <gst/p1140/figures.h>

/* The paper's headset is the IRS at this receive loudness rating. */
#define HEADSET_RLR_DB 2.0
/* P.1140 8.11.1.2. The plan's probe follows it, and is not for listeners. */
#define NOISE_S 20.0
#define NOISE_SCENE "A car parked by a country road, with open windows and single vehicles passing"
#define SHORTEST_S 1.0
#define LONGEST_S 120.0
/* No call is louder on average: a full-scale sine is +3.14 dBm0. */
#define LOUDEST_DBM0 3.2

typedef struct {
  const char *path;
  int channel;
  double scale_db;
  double start_s, duration_s; /* to the file's end, if that comes first */
} UplinkPlace;

void
ecall_example_free (EcallExample *example)
{
  g_free (example->name);
  g_free (example->source);
  g_free (example->sha256);
  g_free (example->scene);
  g_free (example->stand_in);
  g_free (example->withheld);
  g_free ((gpointer) example->heard.samples);
  g_free (example);
}

static float *
read_uplink (UplinkPlace place, DspSignal *uplink, GError **error)
{
  g_autoptr (EcallSoundFile) file = ecall_sound_file_open (place.path, error);
  if (!file)
    return NULL;

  const guint channels = ecall_sound_file_get_channels (file);
  const char *doubt = ecall_doubts_find_serious (ecall_sound_file_get_doubts (file));
  const double rate_hz = ecall_sound_file_get_rate_hz (file);
  const double first = round (fmax (place.start_s, 0) * rate_hz);
  const double length =
      fmin (place.duration_s * rate_hz, (double) ecall_sound_file_get_frames (file) - first);

  if (doubt)
    ecall_text_fail (error, place.path, 0, "%s", doubt);
  else if (place.channel >= (int) channels || (place.channel < 0 && channels > 1))
    ecall_text_fail (error, place.path, 0,
        "it has %u channel%s, counted from 0. Give the uplink's with --channel", channels,
        channels == 1 ? "" : "s");
  else if (length < SHORTEST_S * rate_hz || length > LONGEST_S * rate_hz)
    ecall_text_fail (error, place.path, 0,
        "an example must last %.0f to %.0f s. Cut it to the scene", SHORTEST_S, LONGEST_S);
  else {
    *uplink = (DspSignal){ NULL, (gsize) length, (guint) rate_hz };
    return ecall_sound_file_read_part (
        file, (guint) MAX (place.channel, 0), (guint64) first, uplink->length, error);
  }
  return NULL;
}

static double
headset_gain_db (double hz, gconstpointer scale_db)
{
  return *(const double *) scale_db + dsp_weighting_irs_receive_db (hz) - HEADSET_RLR_DB;
}

static void
pass_through_headset (EcallExample *example, DspSignal uplink, double scale_db)
{
  DspSignal line = { NULL, 0, ECALL_EXAMPLE_RATE_HZ };
  g_autofree float *resampled = dsp_resample (uplink, line.rate_hz, &line.length);

  line.samples = resampled;
  example->heard = line;
  example->heard.samples = dsp_filter_by_gain (line, headset_gain_db, &scale_db);

  g_autofree float *weighted = dsp_filter_by_weighting (example->heard, dsp_weighting_a_db);
  line.samples = weighted;
  example->listening_dba = dsp_db (dsp_mean_power (line)) + P1140_DBPA_IN_DBSPL;
}

static EcallExample *
make_example (UplinkPlace place, const char *scene, GError **error)
{
  DspSignal uplink = { NULL };
  g_autofree float *samples = read_uplink (place, &uplink, error);
  if (!samples)
    return NULL;
  uplink.samples = samples;

  const double power = dsp_mean_power (uplink);
  const double level_dbm0 = dsp_db (power) + place.scale_db - P1140_DBM0_IN_DBV;
  if (!isfinite (power + level_dbm0) || level_dbm0 > LOUDEST_DBM0) {
    ecall_text_fail (error, place.path, 0,
        "its level is none that a call can have. Check the channel, its scale and its samples");
    return NULL;
  }

  g_autoptr (EcallExample) example = g_new0 (EcallExample, 1);
  example->source = g_filename_display_name (place.path);
  example->scene = g_utf8_make_valid (scene, -1);
  example->uplink_dbm0 = level_dbm0;
  pass_through_headset (example, uplink, place.scale_db);
  example->sha256 = ecall_file_sha256 (place.path, error);
  return example->sha256 ? g_steal_pointer (&example) : NULL;
}

EcallExample *
ecall_example_from_file (
    const char *path, int channel, double scale_db, const char *scene, GError **error)
{
  if (scene && *scene)
    return make_example ((UplinkPlace){ path, channel,
                             isnan (scale_db) ? P1140_G711_SCALE_DBV : scale_db, 0, INFINITY },
        scene, error);
  ecall_text_fail (error, path, 0,
      "the listeners' answers are held against what can be heard in it. Say that with --scene");
  return NULL;
}

static const GstEcallResult *
find_silent_call (GstEcallReport *report, const char *folder, GError **error)
{
  g_autoptr (GList) results = gst_ecall_report_get_results (report);

  for (const GList *link = results; link; link = link->next) {
    if (!g_str_equal (gst_ecall_result_get_element (link->data), "silentcall"))
      continue;
    if (gst_ecall_result_get_verdict (link->data) != GST_ECALL_VERDICT_INVALID)
      return link->data;
    ecall_text_fail (error, folder, 0, "its silent call is invalid. %s",
        gst_ecall_result_get_reason (link->data));
    return NULL;
  }
  ecall_text_fail (error, folder, 0,
      "its report has no silent call. Run clause 8.11.1 or 9.11.1, or give a sound file");
  return NULL;
}

/* Whether the report's @list has an entry whose @field is @text. */
static gboolean
lists (GstEcallReport *report, const char *list, const char *field, const char *text)
{
  g_autoptr (GList) entries = ecall_field_list (gst_ecall_report_get_structure (report), list);

  for (const GList *link = entries; link; link = link->next)
    if (g_str_equal (ecall_field_text (link->data, field), text))
      return TRUE;
  return FALSE;
}

EcallExample *
ecall_example_from_run (const char *folder, const char *scene, GError **error)
{
  g_autofree char *report_path = g_build_filename (folder, "report.json", NULL);
  g_autoptr (GstEcallReport) report = gst_ecall_report_new_from_file (report_path, error);
  const GstEcallResult *result = report ? find_silent_call (report, folder, error) : NULL;
  if (!result)
    return NULL;

  const GstStructure *settings = gst_ecall_result_get_settings (result);
  const GstStructure *details = gst_ecall_result_get_details (result);
  const double channel = ecall_field_number (settings, "measured-channel");
  g_autofree char *path = g_build_filename (folder, ecall_field_text (settings, "recording"), NULL);
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR) ||
      !(channel >= 0 && channel < ECALL_MAX_FILE_CHANNELS)) {
    ecall_text_fail (error, folder, 0,
        "it does not hold the silent call's recording. Give the uplink's sound file instead");
    return NULL;
  }

  const UplinkPlace place = { path, (int) channel,
    ecall_field_number (settings, "measured-scale-db"),
    ecall_field_number (details, "noise-start-s") +
        fmax (ecall_field_number (details, "delay-ms"), 0) / 1000,
    NOISE_S };
  g_autoptr (EcallExample) example = make_example (place, scene ? scene : NOISE_SCENE, error);
  if (!example)
    return NULL;
  if (!lists (report, "recordings", "sha256", example->sha256)) {
    ecall_text_fail (error, path, 0,
        "it is not the recording that the folder's report tells of. \"gst-ecall analyse\" measures "
        "it again");
    return NULL;
  }
  example->is_simulated = lists (report, "deviations", "code", ECALL_SIMULATED_CAR_CODE);
  example->stand_in = g_strdup (gst_ecall_result_get_warning (result, "non-standard-stimulus"));
  example->withheld = g_strdup (gst_ecall_result_get_withheld (result));
  return g_steal_pointer (&example);
}
