/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include "unit.h"
#include "voicing.h"

#include <gst/dsp/stream/gain.h>
#include <gst/dsp/stream/biquad.h>
#include <gst/dsp/stream/noise.h>

#include <math.h>
#include <string.h>

#define CALIBRATOR_HZ 1000
#define HFRP_DELAY_MS 1.5

static const IvsRole microphones[] = { IVS_ROLE_MRP, IVS_ROLE_CABIN_MIC, IVS_ROLE_SPEAKER_MIC };
static const IvsRole lines[] = { IVS_ROLE_DOWNLINK_LOOPBACK, IVS_ROLE_UPLINK };

struct IvsBench {
  IvsSettings settings;
  guint rate_hz;
  guint64 position;
  IvsCabin *cabin;
  IvsUnit *unit;
  float gains[IVS_N_ROLES];
  DspNoise room_noises[G_N_ELEMENTS (microphones)];
  float room_noise_rms;
  DspNoise line_noises[G_N_ELEMENTS (lines)];
  DspCascade mouth_colour;
  DspFir *mouth_to_mrp;
  DspFir *loop;
  IvsBlock block;
};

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
  g_array_ref (settings->jitter_steps.list);
  for (IvsRole role = 0; role < IVS_N_ROLES; role++)
    bench->gains[role] = (float) dsp_db_to_gain (settings->bench_gains_db[role]);
  bench->cabin = ivs_cabin_new (&bench->settings, rate_hz, error);
  if (bench->cabin)
    bench->unit =
        ivs_unit_new (&bench->settings, ivs_cabin_get_acoustics (bench->cabin), rate_hz, error);
  bench->settings.cabin_response = (DspSignal){ 0 };
  bench->settings.cabin_response_name = NULL;
  if (!bench->unit) {
    ivs_bench_free (bench);
    return NULL;
  }
  bench->room_noise_rms = (float) ivs_room_noise_rms (settings, rate_hz);
  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    bench->room_noises[i] = dsp_noise_init (settings->seed * IVS_N_ROLES + microphones[i]);
  /* The uplink's own seed is taken by the unit's idle noise. */
  for (gsize i = 0; i < G_N_ELEMENTS (lines); i++)
    bench->line_noises[i] = dsp_noise_init (~(settings->seed * IVS_N_ROLES + lines[i]));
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
  g_array_unref (bench->settings.jitter_steps.list);
  g_free (bench);
}

static gboolean
play (IvsBench *bench, const float *frames, gsize count)
{
  float zero_if_finite = 0;

#pragma omp simd reduction(+ : zero_if_finite)
  for (gsize i = 0; i < count * IVS_N_PLAYED; i++)
    zero_if_finite += 0 * frames[i];
  for (IvsRole role = 0; role < IVS_N_PLAYED; role++) {
    const float gain = bench->gains[role];

    for (gsize i = 0; i < count; i++)
      bench->block.role[role][i] = gain * frames[i * IVS_N_PLAYED + role];
  }
  return zero_if_finite == 0;
}

static void
capture (const IvsBench *bench, float *restrict frames, gsize count)
{
  for (gsize i = 0; i < count; i++)
#pragma GCC unroll 8
    for (int role = IVS_ROLE_MRP; role < IVS_N_ROLES; role++)
      *frames++ = bench->gains[role] * bench->block.role[role][i];
}

/* The tone takes the place of all that the input would hear. */
static void
apply_calibrator (IvsBench *bench, gsize count)
{
  const IvsRole role = bench->settings.calibrator;
  const gboolean electrical = ivs_role_is_electrical (role);
  const double rms_db =
      electrical ? IVS_DBM0_DB : bench->settings.calibrator_db - P1140_DBPA_IN_DBSPL;
  const double amplitude = G_SQRT2 * dsp_db_to_gain (rms_db);

  for (gsize i = 0; i < count; i++) {
    const double time_s = (double) ((bench->position + i) % bench->rate_hz) / bench->rate_hz;

    bench->block.role[role][i] = (float) (amplitude * sin (2 * G_PI * CALIBRATOR_HZ * time_s));
  }
}

static void
mute_if_disconnected (IvsBench *bench, IvsDisconnected cable, IvsRole role, gsize count)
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

  for (IvsRole role = IVS_ROLE_MRP; role < IVS_N_ROLES; role++)
    memset (block->role[role], 0, count * sizeof (float));
  for (gsize i = 0; i < G_N_ELEMENTS (microphones); i++)
    dsp_noise_add (
        &bench->room_noises[i], bench->room_noise_rms, block->role[microphones[i]], count);
  mute_if_disconnected (bench, IVS_DISCONNECTED_MOUTH, IVS_ROLE_MOUTH, count);
  dsp_cascade_process (&bench->mouth_colour, block->role[IVS_ROLE_MOUTH], count);
  dsp_fir_add (bench->mouth_to_mrp, block->role[IVS_ROLE_MOUTH], block->role[IVS_ROLE_MRP], count);
  memcpy (block->role[IVS_ROLE_DOWNLINK_LOOPBACK], block->role[IVS_ROLE_DOWNLINK],
      count * sizeof (float));
  mute_if_disconnected (bench, IVS_DISCONNECTED_DOWNLINK, IVS_ROLE_DOWNLINK, count);

  /* A network simulator in loop-back leaves the car out of the call. */
  if (bench->settings.loop_back) {
    dsp_fir_add (bench->loop, block->role[IVS_ROLE_DOWNLINK], block->role[IVS_ROLE_UPLINK], count);
    ivs_cabin_process (bench->cabin, block, count);
  } else {
    ivs_unit_receive (bench->unit, block, count);
    mute_after_drop (bench, block->loudspeaker, count);
    ivs_cabin_process (bench->cabin, block, count);
    ivs_unit_send (bench->unit, block, count);
  }
  mute_after_drop (bench, block->role[IVS_ROLE_UPLINK], count);
  mute_if_disconnected (bench, IVS_DISCONNECTED_UPLINK, IVS_ROLE_UPLINK, count);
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

    if (!play (bench, played + first * IVS_N_PLAYED, length))
      return FALSE;
    simulate (bench, length);
    capture (bench, captured + first * IVS_N_CAPTURED, length);
  }
  return TRUE;
}
