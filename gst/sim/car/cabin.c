/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cabin.h"

#include "rumble.h"

#include <gst/dsp/stream/gain.h>
#include <gst/dsp/filter.h>
#include <gst/dsp/stream/noise.h>
#include <gst/sim/error.h>

#include <math.h>
#include <string.h>

/* The sedan: reflections at growing distances, which die away by 60 dB in about 60 ms. Their times
 * lie on a 16 kHz grid, so that the cabin is the same at every rate. */
#define N_REFLECTIONS 20
#define FIRST_REFLECTION_MS 1.3
#define REFLECTION_SPACING 1.18
#define REFLECTION_GAIN 0.08
#define DECAY_MS 9.0
#define GRID_PER_MS 16
/* A band's mean gain depends on where a voice's harmonics meet the ripple. With these signs the
 * ratings for P.501's speech and for its stand-in are within 0.02 dB of those for noise. */
#define SIGNS_SEED 135

#define MAX_RESPONSE_S 0.25
#define MOUTH_TO_MICROPHONE_DB (P1140_HFRP_LEVEL_DBPA - P1140_SEND_LEVEL_DBPA)
#define OUTBOARD_EAR_MS 0.25
#define OUTBOARD_EAR_DB (-1.0)
/* 8.8.3.1: the reflector turns by 90 degrees in a second, and back. */
#define REFLECTOR_SWING_S 1.0

static const struct {
  double send_ms, send_loss_db, receive_ms, receive_loss_db;
} seats[] = {
  [IVS_SEAT_DRIVER] = { 1.5, 0, 2.5, 0 },
  [IVS_SEAT_CO_DRIVER] = { 1.75, 1.5, 2.5, 0.5 },
  [IVS_SEAT_REAR_LEFT] = { 3.5, 6, 4.25, 4 },
  [IVS_SEAT_REAR_RIGHT] = { 3.75, 6.5, 4.5, 4.5 },
};

enum {
  SEND,
  LEFT_EAR,
  RIGHT_EAR,
  ECHO,
  REFLECTOR,
  N_MAIN_PATHS
};

/* The paths that no rating depends on are a direct sound alone. */
static const struct {
  IvsRole from, to;
  double delay_ms, gain_db;
} side_paths[] = {
  { IVS_ROLE_MOUTH, IVS_ROLE_EAR_LEFT, 0.5, -10 },
  { IVS_ROLE_MOUTH, IVS_ROLE_EAR_RIGHT, 0.5, -10 },
  { IVS_ROLE_MOUTH, IVS_ROLE_SPEAKER_MIC, 2.5, -30 },
  { IVS_ROLE_NOISE, IVS_ROLE_EAR_LEFT, 0.5, 0 },
  { IVS_ROLE_NOISE, IVS_ROLE_EAR_RIGHT, 1, 0 },
  { IVS_ROLE_NOISE, IVS_ROLE_SPEAKER_MIC, 1.5, 0 },
};

struct IvsCabin {
  const IvsSettings *settings;
  guint rate_hz;
  guint64 position;
  IvsAcoustics acoustics;
  DspFir *main[N_MAIN_PATHS];
  DspFir *side[G_N_ELEMENTS (side_paths)];
  DspFir *close_up; /* from the loudspeaker to the microphone in front of it */
  float *measured; /* the response of cabin-location, or NULL */
  gsize measured_length, measured_peak;
  IvsRumble rumble;
  float reflected[IVS_BLOCK];
};

static gsize
to_samples (const IvsCabin *cabin, double time_ms)
{
  return (gsize) lround (time_ms * GRID_PER_MS) * (cabin->rate_hz / (1000 * GRID_PER_MS));
}

static DspFir *
direct_path (const IvsCabin *cabin, double delay_ms, double gain_db)
{
  return dsp_fir_new (&(DspTap){ to_samples (cabin, delay_ms), dsp_db_to_gain (gain_db) }, 1);
}

static DspFir *
sedan_path (const IvsCabin *cabin, double delay_ms, guint path_index)
{
  DspTap taps[1 + N_REFLECTIONS] = { { to_samples (cabin, delay_ms), 1 } };
  DspNoise noise = dsp_noise_init (SIGNS_SEED + path_index);
  float signs[N_REFLECTIONS] = { 0 };

  dsp_noise_add (&noise, 1, signs, N_REFLECTIONS);
  for (int i = 0; i < N_REFLECTIONS; i++) {
    const double after_ms = FIRST_REFLECTION_MS * pow (REFLECTION_SPACING, i);

    taps[1 + i] = (DspTap){ to_samples (cabin, delay_ms + after_ms),
      copysign (REFLECTION_GAIN * exp (-after_ms / DECAY_MS), signs[i]) };
  }
  return dsp_fir_new (taps, G_N_ELEMENTS (taps));
}

/* The response's peak is its direct sound. What would come before time 0 is left out. */
static DspFir *
measured_path (const IvsCabin *cabin, double delay_ms)
{
  const gsize direct = to_samples (cabin, delay_ms);
  g_autofree DspTap *taps = g_new (DspTap, cabin->measured_length);
  gsize n_taps = 0;

  for (gsize i = 0; i < cabin->measured_length; i++)
    if (direct + i >= cabin->measured_peak)
      taps[n_taps++] = (DspTap){ direct + i - cabin->measured_peak, cabin->measured[i] };
  return dsp_fir_new (taps, n_taps);
}

static DspFir *
main_path (const IvsCabin *cabin, double delay_ms, double gain_db, guint path_index)
{
  DspFir *path;

  if (cabin->measured)
    path = measured_path (cabin, delay_ms);
  else if (cabin->settings->cabin == IVS_CABIN_SEDAN)
    path = sedan_path (cabin, delay_ms, path_index);
  else
    path = direct_path (cabin, delay_ms, 0);
  dsp_fir_scale (path, dsp_db_to_gain (gain_db));
  return path;
}

/* Scales the response to a mean gain of 1 in the speech band, and finds its peak. */
static gboolean
normalise_response (IvsCabin *cabin)
{
  enum {
    STEP_HZ = 50,
    N_STEPS = 64
  };
  g_autoptr (DspFir) path = measured_path (cabin, 0);
  double power = 0;

  for (int step = 1; step <= N_STEPS; step++)
    power += pow (cabs (dsp_fir_response (path, (double) step * STEP_HZ / cabin->rate_hz)), 2);
  if (!isnormal (power))
    return FALSE;
  for (gsize i = 0; i < cabin->measured_length; i++) {
    cabin->measured[i] /= (float) sqrt (power / N_STEPS);
    if (fabsf (cabin->measured[i]) > fabsf (cabin->measured[cabin->measured_peak]))
      cabin->measured_peak = i;
  }
  return TRUE;
}

static gboolean
adopt_response (IvsCabin *cabin, DspSignal response, const char *name, GError **error)
{
  if (dsp_signal_duration_s (response) > MAX_RESPONSE_S) {
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "%s is longer than %.0f ms. Cut the impulse response to that.", name,
        MAX_RESPONSE_S * 1000);
    return FALSE;
  }
  cabin->measured = dsp_resample (response, cabin->rate_hz, &cabin->measured_length);
  if (!normalise_response (cabin)) {
    g_set_error (error, SIM_ERROR, SIM_ERROR_SETTING,
        "%s is silent or holds NaN. Give an impulse response in its first channel.", name);
    return FALSE;
  }
  return TRUE;
}

static void
lay_paths (IvsCabin *cabin)
{
  const IvsSeat seat = cabin->settings->seat;
  const double send_ms = seats[seat].send_ms, send_loss_db = seats[seat].send_loss_db;
  const double ear_ms = seats[seat].receive_ms, ear_loss_db = seats[seat].receive_loss_db;
  DspFir **main = cabin->main;

  main[SEND] = main_path (cabin, send_ms, MOUTH_TO_MICROPHONE_DB - send_loss_db, SEND);
  main[RIGHT_EAR] = main_path (cabin, ear_ms, -ear_loss_db, RIGHT_EAR);
  main[LEFT_EAR] =
      main_path (cabin, ear_ms + OUTBOARD_EAR_MS, OUTBOARD_EAR_DB - ear_loss_db, LEFT_EAR);
  main[ECHO] = main_path (cabin, 2, -6, ECHO);
  main[REFLECTOR] = direct_path (cabin, 5, -24);
  cabin->close_up = direct_path (cabin, 0.125, cabin->settings->speaker_mic_gain_db);
  for (gsize i = 0; i < G_N_ELEMENTS (side_paths); i++)
    cabin->side[i] = direct_path (cabin, side_paths[i].delay_ms, side_paths[i].gain_db);

  cabin->acoustics =
      (IvsAcoustics){ { main[SEND], send_ms }, { main[LEFT_EAR], ear_ms + OUTBOARD_EAR_MS },
        { main[RIGHT_EAR], ear_ms }, send_loss_db, ear_loss_db };
}

IvsCabin *
ivs_cabin_new (const IvsSettings *settings, guint rate_hz, GError **error)
{
  IvsCabin *cabin = g_new0 (IvsCabin, 1);

  cabin->settings = settings;
  cabin->rate_hz = rate_hz;
  if (settings->cabin_response.samples &&
      !adopt_response (cabin, settings->cabin_response, settings->cabin_response_name, error)) {
    g_prefix_error (error, "cabin-location: ");
    ivs_cabin_free (cabin);
    return NULL;
  }
  lay_paths (cabin);
  cabin->rumble = ivs_rumble_init (settings, rate_hz);
  return cabin;
}

void
ivs_cabin_free (IvsCabin *cabin)
{
  if (!cabin)
    return;
  for (gsize i = 0; i < N_MAIN_PATHS; i++)
    dsp_fir_free (cabin->main[i]);
  for (gsize i = 0; i < G_N_ELEMENTS (side_paths); i++)
    dsp_fir_free (cabin->side[i]);
  dsp_fir_free (cabin->close_up);
  g_free (cabin->measured);
  g_free (cabin);
}

const IvsAcoustics *
ivs_cabin_get_acoustics (const IvsCabin *cabin)
{
  return &cabin->acoustics;
}

double
ivs_reflector_turn (const IvsSettings *settings, double time_s)
{
  const double swings = (time_s - settings->moving_path_start_s) / REFLECTOR_SWING_S;

  if (!settings->moving_path || swings < 0)
    return 0;
  return fabs (swings - 2 * floor (swings / 2 + 0.5));
}

static void
add_reflector (IvsCabin *cabin, IvsBlock *block, gsize count)
{
  memset (cabin->reflected, 0, count * sizeof (float));
  dsp_fir_add (cabin->main[REFLECTOR], block->loudspeaker, cabin->reflected, count);
  for (gsize i = 0; i < count; i++) {
    const double time_s = (double) (cabin->position + i) / cabin->rate_hz;

    block->echo[i] += (float) ivs_reflector_turn (cabin->settings, time_s) * cabin->reflected[i];
  }
}

void
ivs_cabin_process (IvsCabin *cabin, IvsBlock *block, gsize count)
{
  memcpy (block->near_end, block->role[IVS_ROLE_NOISE], count * sizeof (float));
  dsp_fir_add (cabin->main[SEND], block->role[IVS_ROLE_MOUTH], block->near_end, count);

  memset (block->echo, 0, count * sizeof (float));
  dsp_fir_add (cabin->main[ECHO], block->loudspeaker, block->echo, count);
  if (cabin->settings->moving_path)
    add_reflector (cabin, block, count);

#pragma omp simd
  for (gsize i = 0; i < count; i++)
    block->role[IVS_ROLE_CABIN_MIC][i] += block->near_end[i] + block->echo[i];
  dsp_fir_add (cabin->main[LEFT_EAR], block->loudspeaker, block->role[IVS_ROLE_EAR_LEFT], count);
  dsp_fir_add (cabin->main[RIGHT_EAR], block->loudspeaker, block->role[IVS_ROLE_EAR_RIGHT], count);
  dsp_fir_add (cabin->close_up, block->loudspeaker, block->role[IVS_ROLE_SPEAKER_MIC], count);
  for (gsize i = 0; i < G_N_ELEMENTS (side_paths); i++)
    dsp_fir_add (
        cabin->side[i], block->role[side_paths[i].from], block->role[side_paths[i].to], count);
  ivs_rumble_add (&cabin->rumble, block, count);
  cabin->position += count;
}
