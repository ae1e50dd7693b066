/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include "unit.h"
#include "voicing.h"

#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/biquad.h>
#include <gst/dsp/stream/noise.h>
#include <gst/ecall/prelude.h>
#include <gst/ecall/util/number.h>

#include <math.h>
#include <string.h>

#define MAX_BENCH_GAIN_DB 120.0
#define CALIBRATOR_HZ 1000
#define HFRP_DELAY_MS 1.5

static const GstEcallRole microphones[] = { GST_ECALL_ROLE_MRP, GST_ECALL_ROLE_CABIN_MIC,
  GST_ECALL_ROLE_SPEAKER_MIC };
static const GstEcallRole lines[] = { GST_ECALL_ROLE_DOWNLINK_LOOPBACK, GST_ECALL_ROLE_UPLINK };

struct IvsBench {
  IvsSettings settings;
  guint rate_hz;
  guint64 position;
  IvsCabin *cabin;
  IvsUnit *unit;
  float gains[ECALL_N_ROLES];
  DspNoise room_noises[G_N_ELEMENTS (microphones)];
  float room_noise_rms;
  DspNoise line_noises[G_N_ELEMENTS (lines)];
  DspCascade mouth_colour;
  DspFir *mouth_to_mrp;
  DspFir *loop;
  IvsBlock block;
};

static gboolean
parse_gain (IvsBench *bench, const char *entry)
{
  g_auto (GStrv) parts = g_strsplit (entry, ":", 2);
  const int role = ecall_role_from_name (parts[0]);
  double gain_db = 0;

  if (role < 0 || !parts[1] || !ecall_number_parse (parts[1], &gain_db) ||
      fabs (gain_db) > MAX_BENCH_GAIN_DB)
    return FALSE;
  bench->gains[role] = (float) dsp_db_to_gain (gain_db);
  return TRUE;
}

static gboolean
parse_gains (IvsBench *bench, const char *text, GError **error)
{
  g_auto (GStrv) entries = g_strsplit_set (text ? text : "", ", ", -1);

  for (GstEcallRole role = 0; role < ECALL_N_ROLES; role++)
    bench->gains[role] = 1;
  for (char **entry = entries; *entry; entry++) {
    if (**entry && !parse_gain (bench, *entry)) {
      g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
          "bench-gains has \"%.40s\". Write ROLE:DB, within %.0f dB, as in mouth:-6,ear-left:3.5.",
          *entry, MAX_BENCH_GAIN_DB);
      return FALSE;
    }
  }
  return TRUE;
}

static void
set_mouth (IvsBench *bench)
{
  const IvsSettings *settings = &bench->settings;
  const double rate_hz = bench->rate_hz, colour_db = settings->mouth_colour_db;
  DspTap tap = { 0, 1 };

  if (colour_db != 0) {
    dsp_cascade_add_peak (&bench->mouth_colour, 150 / rate_hz, 0.8, -colour_db);
    dsp_cascade_add_peak (&bench->mouth_colour, 700 / rate_hz, 1.5, colour_db);
    dsp_cascade_add_peak (&bench->mouth_colour, 2200 / rate_hz, 2, -colour_db);
    dsp_cascade_add_peak (&bench->mouth_colour, 5000 / rate_hz, 1.5, colour_db);
  }
  if (settings->mrp_position == IVS_AT_HFRP)
    tap = (DspTap){ HFRP_DELAY_MS * rate_hz / 1000, dsp_db_to_gain (-settings->hfrp_loss_db) };
  bench->mouth_to_mrp = dsp_fir_new (&tap, 1);
}

IvsBench *
ivs_bench_new (const IvsSettings *settings, guint rate_hz, GError **error)
{
  IvsBench *bench = g_new0 (IvsBench, 1);

  bench->settings = *settings;
  bench->rate_hz = rate_hz;
  if (parse_gains (bench, settings->bench_gains, error))
    bench->cabin = ivs_cabin_new (&bench->settings, rate_hz, error);
  if (bench->cabin)
    bench->unit =
        ivs_unit_new (&bench->settings, ivs_cabin_get_acoustics (bench->cabin), rate_hz, error);
  bench->settings.bench_gains = bench->settings.cabin_location = bench->settings.jitter_steps =
      NULL;
  if (!bench->unit) {
    ivs_bench_free (bench);
    return NULL;
  }
  bench->room_noise_rms = (float) ivs_room_noise_rms (settings, rate_hz);
  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    bench->room_noises[i] = dsp_noise_init (settings->seed * ECALL_N_ROLES + microphones[i]);
  /* The uplink's own seed is taken by the unit's idle noise. */
  for (gsize i = 0; i < G_N_ELEMENTS (lines); i++)
    bench->line_noises[i] = dsp_noise_init (~(settings->seed * ECALL_N_ROLES + lines[i]));
  set_mouth (bench);
  bench->loop =
      dsp_fir_new (&(DspTap){ lround (2 * settings->system_delay_ms * rate_hz / 1000), 1 }, 1);
  return bench;
}

void
ivs_bench_free (IvsBench *bench)
{
  if (!bench)
    return;
  ivs_unit_free (bench->unit);
  ivs_cabin_free (bench->cabin);
  dsp_fir_free (bench->mouth_to_mrp);
  dsp_fir_free (bench->loop);
  g_free (bench);
}

static gboolean
play (IvsBench *bench, const float *frames, gsize count)
{
  float zero_if_finite = 0;

#pragma omp simd reduction(+ : zero_if_finite)
  for (gsize i = 0; i < count * ECALL_N_OUTPUTS; i++)
    zero_if_finite += 0 * frames[i];
  for (GstEcallRole role = 0; role < ECALL_N_OUTPUTS; role++) {
    const float gain = bench->gains[role];

    for (gsize i = 0; i < count; i++)
      bench->block.role[role][i] = gain * frames[i * ECALL_N_OUTPUTS + role];
  }
  return zero_if_finite == 0;
}

static void
capture (const IvsBench *bench, float *restrict frames, gsize count)
{
  for (gsize i = 0; i < count; i++)
#pragma GCC unroll 8
    for (int role = GST_ECALL_ROLE_MRP; role < ECALL_N_ROLES; role++)
      *frames++ = bench->gains[role] * bench->block.role[role][i];
}

/* The tone takes the place of all that the input would hear. */
static void
apply_calibrator (IvsBench *bench, gsize count)
{
  const GstEcallRole role = bench->settings.calibrator;
  const gboolean electrical = ecall_role_is_electrical (role);
  const double rms_db =
      electrical ? IVS_DBM0_DB : bench->settings.calibrator_db - P1140_DBPA_IN_DBSPL;
  const double amplitude = G_SQRT2 * dsp_db_to_gain (rms_db);

  for (gsize i = 0; i < count; i++) {
    const double time_s = (double) ((bench->position + i) % bench->rate_hz) / bench->rate_hz;

    bench->block.role[role][i] = (float) (amplitude * sin (2 * G_PI * CALIBRATOR_HZ * time_s));
  }
}

static void
mute_if_disconnected (IvsBench *bench, IvsDisconnected cable, GstEcallRole role, gsize count)
{
  if (bench->settings.disconnected == cable)
    memset (bench->block.role[role], 0, count * sizeof (float));
}

static void
mute_after_drop (const IvsBench *bench, float *samples, gsize count)
{
  const gsize kept =
      ivs_samples_before (bench->settings.drop_s, bench->rate_hz, bench->position, count);

  memset (samples + kept, 0, (count - kept) * sizeof (float));
}

static void
add_line_noise (IvsBench *bench, gsize count)
{
  const float rms = (float) dsp_db_to_gain (bench->settings.line_noise_dbm0 + IVS_DBM0_DB);

  for (gsize i = 0; i < G_N_ELEMENTS (lines); i++)
    dsp_noise_add (&bench->line_noises[i], rms, bench->block.role[lines[i]], count);
}

static void
simulate (IvsBench *bench, gsize count)
{
  IvsBlock *block = &bench->block;

  for (GstEcallRole role = GST_ECALL_ROLE_MRP; role < ECALL_N_ROLES; role++)
    memset (block->role[role], 0, count * sizeof (float));
  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    dsp_noise_add (
        &bench->room_noises[i], bench->room_noise_rms, block->role[microphones[i]], count);
  mute_if_disconnected (bench, IVS_DISCONNECTED_MOUTH, GST_ECALL_ROLE_MOUTH, count);
  dsp_cascade_process (&bench->mouth_colour, block->role[GST_ECALL_ROLE_MOUTH], count);
  dsp_fir_add (bench->mouth_to_mrp, block->role[GST_ECALL_ROLE_MOUTH],
      block->role[GST_ECALL_ROLE_MRP], count);
  memcpy (block->role[GST_ECALL_ROLE_DOWNLINK_LOOPBACK], block->role[GST_ECALL_ROLE_DOWNLINK],
      count * sizeof (float));
  mute_if_disconnected (bench, IVS_DISCONNECTED_DOWNLINK, GST_ECALL_ROLE_DOWNLINK, count);

  /* A network simulator in loop-back leaves the car out of the call. */
  if (bench->settings.loop_back) {
    dsp_fir_add (bench->loop, block->role[GST_ECALL_ROLE_DOWNLINK],
        block->role[GST_ECALL_ROLE_UPLINK], count);
    ivs_cabin_process (bench->cabin, block, count);
  } else {
    ivs_unit_receive (bench->unit, block, count);
    mute_after_drop (bench, block->loudspeaker, count);
    ivs_cabin_process (bench->cabin, block, count);
    ivs_unit_send (bench->unit, block, count);
  }
  mute_after_drop (bench, block->role[GST_ECALL_ROLE_UPLINK], count);
  mute_if_disconnected (bench, IVS_DISCONNECTED_UPLINK, GST_ECALL_ROLE_UPLINK, count);
  if (bench->settings.line_noise_dbm0 > IVS_NO_LINE_NOISE_DBM0)
    add_line_noise (bench, count);
  if (bench->settings.calibrator != IVS_NO_CALIBRATOR)
    apply_calibrator (bench, count);
  bench->position += count;
}

gboolean
ivs_bench_process (IvsBench *bench, const float *played, float *captured, gsize count)
{
  for (gsize first = 0; first < count; first += IVS_BLOCK) {
    const gsize length = MIN (IVS_BLOCK, count - first);

    if (!play (bench, played + first * ECALL_N_OUTPUTS, length))
      return FALSE;
    simulate (bench, length);
    capture (bench, captured + first * IVS_N_CAPTURED, length);
  }
  return TRUE;
}
