/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "setup.h"

#include <gst/ecall/meter/soundfile.h>
#include <gst/ecall/rig/roles.h>
#include <gst/ecall/util/number.h>

#include <math.h>

#define MAX_SUM_MS 2000.0
#define MAX_BENCH_GAIN_DB 120.0

/* The simulator's channels are the rig's roles. */
#define SAME_ROLE(name) ((int) IVS_ROLE_##name == (int) GST_ECALL_ROLE_##name)
G_STATIC_ASSERT (SAME_ROLE (MOUTH) && SAME_ROLE (DOWNLINK) && SAME_ROLE (NOISE) &&
    SAME_ROLE (MRP) && SAME_ROLE (DOWNLINK_LOOPBACK) && SAME_ROLE (UPLINK) &&
    SAME_ROLE (EAR_LEFT) && SAME_ROLE (EAR_RIGHT) && SAME_ROLE (CABIN_MIC) &&
    SAME_ROLE (SPEAKER_MIC) && IVS_N_ROLES == IVS_ROLE_SPEAKER_MIC + 1);

static gboolean
parse_step (const char *entry, IvsStep *step)
{
  g_auto (GStrv) parts = g_strsplit (entry, ":", 2);

  return parts[1] && ecall_number_parse (parts[0], &step->time_s) &&
      ecall_number_parse (parts[1], &step->change_ms) && step->time_s >= 0;
}

static gboolean
parse_steps (IvsSteps *steps, const char *text, GError **error)
{
  g_auto (GStrv) entries = g_strsplit_set (text ? text : "", ", ", -1);
  double latest_s = 0, sum_ms = 0;

  for (char **entry = entries; *entry; entry++) {
    IvsStep step;

    if (!**entry)
      continue;
    if (!parse_step (*entry, &step) || step.time_s < latest_s) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "jitter-steps has \"%.40s\". Write SECONDS:MS, from 0 s on and in order of time, as in "
          "14.1:20,20:-10.",
          *entry);
      return FALSE;
    }
    latest_s = step.time_s;
    sum_ms += step.change_ms;
    if (fabs (sum_ms) > MAX_SUM_MS) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "jitter-steps has moved the delay by more than %.0f ms at \"%.40s\". Use smaller steps.",
          MAX_SUM_MS, *entry);
      return FALSE;
    }
    steps->lowest_ms = MIN (steps->lowest_ms, sum_ms);
    steps->highest_ms = MAX (steps->highest_ms, sum_ms);
    g_array_append_val (steps->list, step);
  }
  return TRUE;
}

static gboolean
parse_gain (double *gains_db, const char *entry)
{
  g_auto (GStrv) parts = g_strsplit (entry, ":", 2);
  const int role = ecall_role_from_name (parts[0]);
  double gain_db = 0;

  if (role < 0 || role >= IVS_N_ROLES || !parts[1] || !ecall_number_parse (parts[1], &gain_db) ||
      fabs (gain_db) > MAX_BENCH_GAIN_DB)
    return FALSE;
  gains_db[role] = gain_db;
  return TRUE;
}

static gboolean
parse_gains (double *gains_db, const char *text, GError **error)
{
  g_auto (GStrv) entries = g_strsplit_set (text ? text : "", ", ", -1);

  for (char **entry = entries; *entry; entry++) {
    if (**entry && !parse_gain (gains_db, *entry)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "bench-gains has \"%.40s\". Write ROLE:DB, within %.0f dB, as in mouth:-6,ear-left:3.5.",
          *entry, MAX_BENCH_GAIN_DB);
      return FALSE;
    }
  }
  return TRUE;
}

/* Returns the samples that @response points to. */
static float *
read_response (const char *path, DspSignal *response, GError **error)
{
  const char *const paths[] = { path, NULL };
  /* A response may be as quiet as a capture by arecord seems, and is none. */
  g_autoptr (EcallSoundFile) file =
      ecall_sound_file_open_tracks (paths, ECALL_SAMPLE_FORMAT_S32_LE, error);
  gsize length = 0;
  float *samples = file ? ecall_sound_file_read (file, 0, &length, error) : NULL;

  if (samples)
    *response = (DspSignal){ samples, length, ecall_sound_file_get_rate_hz (file) };
  else
    g_prefix_error (error, "cabin-location: ");
  return samples;
}

IvsBench *
ivs_setup_bench (const IvsProperties *properties, guint rate_hz, GError **error)
{
  IvsSettings settings = properties->settings;
  g_autoptr (GArray) steps = g_array_new (FALSE, FALSE, sizeof (IvsStep));
  g_autofree float *response = NULL;

  if (!parse_gains (settings.bench_gains_db, properties->bench_gains, error))
    return NULL;
  if (properties->cabin_location) {
    settings.cabin_response_name = properties->cabin_location;
    response = read_response (properties->cabin_location, &settings.cabin_response, error);
    if (!response)
      return NULL;
  }
  settings.jitter_steps.list = steps;
  if (!parse_steps (&settings.jitter_steps, properties->jitter_steps, error))
    return NULL;
  return ivs_bench_new (&settings, rate_hz, error);
}
