/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "control.h"

#include "cabin.h"

#include <gst/dsp/stream/gain.h>

#include <math.h>

#define TALKER_THRESHOLD_DBPA (-32.0)
#define FAR_END_THRESHOLD_DBFS (-50.0)
#define HANGOVER_TICKS 200
#define NOISE_FAST_TICKS 100.0
#define NOISE_SLOW_TICKS 1000.0
/* Keeps the averages away from denormals and from the logarithm of zero. */
#define LEAST_POWER 1e-20

/* The receive gain rises by 1 dB for every 2 dB of unweighted noise above this. */
#define AGC_THRESHOLD_DBSPL 50.0
#define AGC_SLOPE 0.5

#define SWITCH_DB_PER_TICK 2.5
#define HALF_DUPLEX_DB (-25.0)
#define NOISE_REDUCTION_DB (-20.0)
#define GATE_DB (-24.0)
#define GATE_OPENING_TICKS 150.0
#define GATE_NOISE_THRESHOLD_DBPA (-50.0)

/* How much the residual echo rises. */
#define ECHO_FAULT_DB 17.0
#define MOVING_PATH_DB 3.0
#define NO_TRACKING_DB 15.0
#define UNSTEADY_DB 12.0
#define UNSTEADY_PERIOD_S 1.3
#define DOUBLE_TALK_LOSS_DB 10.0

IvsControl
ivs_control_init (const IvsSettings *settings)
{
  return (IvsControl){ .settings = settings,
    .send_db = settings->fault == IVS_FAULT_SLOW_GATE ? GATE_DB : 0 };
}

static guint
hang_over (guint ticks_left, double power, double threshold_db)
{
  if (power > dsp_power (threshold_db))
    return HANGOVER_TICKS;
  return ticks_left > 0 ? ticks_left - 1 : 0;
}

/* Whoever starts to talk keeps the floor until they stop. */
static IvsFloor
next_floor (const IvsControl *control)
{
  if (control->floor == IVS_FLOOR_NEAR_END && control->talker_hangover)
    return IVS_FLOOR_NEAR_END;
  if (control->far_end_hangover)
    return IVS_FLOOR_FAR_END;
  return control->talker_hangover ? IVS_FLOOR_NEAR_END : IVS_FLOOR_FREE;
}

static double
approach (double gain_db, double target_db, double step_db)
{
  return gain_db + CLAMP (target_db - gain_db, -step_db, step_db);
}

static void
switch_gains (IvsControl *control)
{
  double send_db = 0, receive_db = 0, send_step_db = SWITCH_DB_PER_TICK;

  switch (control->settings->fault) {
    case IVS_FAULT_HALF_DUPLEX:
      control->floor = next_floor (control);
      send_db = control->floor == IVS_FLOOR_FAR_END ? HALF_DUPLEX_DB : 0;
      receive_db = control->floor == IVS_FLOOR_NEAR_END ? HALF_DUPLEX_DB : 0;
      break;
    case IVS_FAULT_NOISE_REDUCTION:
      /* Noise passes only while it grows. */
      if (!control->talker_hangover && control->noise_fast < 1.5 * control->noise_slow &&
          control->noise_slow > dsp_power (GATE_NOISE_THRESHOLD_DBPA))
        send_db = NOISE_REDUCTION_DB;
      break;
    case IVS_FAULT_SLOW_GATE:
      if (!control->talker_hangover && control->noise_fast < dsp_power (GATE_NOISE_THRESHOLD_DBPA))
        send_db = GATE_DB;
      send_step_db = -GATE_DB / GATE_OPENING_TICKS;
      break;
    default:
      break;
  }
  control->send_db = approach (control->send_db, send_db, send_step_db);
  control->receive_db = approach (control->receive_db, receive_db, SWITCH_DB_PER_TICK);
}

static double
agc_db (const IvsControl *control)
{
  const double noise_dbspl = dsp_db (control->noise_slow) + P1140_DBPA_IN_DBSPL;

  if (control->settings->fault == IVS_FAULT_NO_AGC)
    return 0;
  return CLAMP (
      AGC_SLOPE * (noise_dbspl - AGC_THRESHOLD_DBSPL), 0, control->settings->agc_range_db);
}

static double
residual_db (const IvsControl *control)
{
  const IvsSettings *settings = control->settings;
  const double time_s = (double) control->ticks / IVS_TICKS_PER_S;
  const double turn = ivs_reflector_turn (settings, time_s);
  const double steady_db = settings->volume_db - settings->echo_loss_db;

  switch (settings->fault) {
    case IVS_FAULT_ECHO:
      return steady_db + MOVING_PATH_DB * turn + ECHO_FAULT_DB;
    case IVS_FAULT_NO_TRACKING:
      return steady_db + NO_TRACKING_DB * turn;
    case IVS_FAULT_UNSTEADY_ECHO:
      return steady_db + UNSTEADY_DB * (sin (2 * G_PI * time_s / UNSTEADY_PERIOD_S) / 2 - 0.25);
    case IVS_FAULT_DOUBLE_TALK_ECHO:
      if (control->talker_hangover)
        return -DOUBLE_TALK_LOSS_DB;
      G_GNUC_FALLTHROUGH;
    default:
      return steady_db + MOVING_PATH_DB * turn;
  }
}

IvsGains
ivs_control_tick (IvsControl *control, IvsHeard heard)
{
  control->ticks++;
  control->noise_fast += (heard.noise + LEAST_POWER - control->noise_fast) / NOISE_FAST_TICKS;
  control->noise_slow += (heard.noise + LEAST_POWER - control->noise_slow) / NOISE_SLOW_TICKS;
  control->talker_hangover =
      hang_over (control->talker_hangover, heard.talker, TALKER_THRESHOLD_DBPA);
  control->far_end_hangover =
      hang_over (control->far_end_hangover, heard.far_end, FAR_END_THRESHOLD_DBFS);
  switch_gains (control);

  return (IvsGains){ .send = dsp_db_to_gain (control->send_db),
    .receive = dsp_db_to_gain (control->receive_db + agc_db (control)),
    .residual = dsp_db_to_gain (residual_db (control)) };
}
