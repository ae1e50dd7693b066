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
#define SLOW_GATE_DEPTH_DB 24.0
#define SLOW_GATE_SWING_TICKS 150
#define GATE_NOISE_THRESHOLD_DBPA (-50.0)

#define SWING_TICKS 4
/* The send gate hears the mean over a period of a low voice, not its peaks. */
#define GATE_WINDOW_TICKS 10

/* How much the residual echo rises. */
#define ECHO_FAULT_DB 17.0
#define MOVING_PATH_DB 3.0
#define NO_TRACKING_DB 15.0
#define UNSTEADY_DB 12.0
#define UNSTEADY_PERIOD_S 1.3
#define DOUBLE_TALK_LOSS_DB 10.0

static guint
to_ticks (double time_ms)
{
  return (guint) lround (time_ms * IVS_TICKS_PER_S / 1000);
}

static IvsGate
open_gate (double depth_db)
{
  return (IvsGate){ .depth_db = depth_db, .swing_ticks = SWING_TICKS };
}

static IvsGate
shut_gate (double depth_db, double swing_ticks, double wait_ms, double hangover_ms)
{
  return (IvsGate){ depth_db, swing_ticks, to_ticks (wait_ms), to_ticks (hangover_ms),
    .gain_db = -depth_db };
}

IvsControl
ivs_control_init (const IvsSettings *settings, double talker_delay_ms)
{
  const gboolean slow = settings->fault == IVS_FAULT_SLOW_GATE;

  return (IvsControl){ .settings = settings,
    .send_gate = shut_gate (
        settings->gate_depth_db, SWING_TICKS, settings->gate_wait_ms, settings->gate_hangover_ms),
    .slow_gate = shut_gate (slow ? SLOW_GATE_DEPTH_DB : 0, SLOW_GATE_SWING_TICKS, 0, 0),
    .suppressor = open_gate (settings->suppressor_db),
    .double_talk_send = open_gate (settings->double_talk_send_db),
    .double_talk_receive = open_gate (settings->double_talk_receive_db),
    /* With this lag, the speech that the gate takes off is as long as its wait. */
    .gate_lag_ticks = to_ticks (talker_delay_ms) - SWING_TICKS };
}

static guint
hang_over (guint ticks_left, gboolean active, guint hangover_ticks)
{
  if (active)
    return hangover_ticks;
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

static void
switch_gains (IvsControl *control)
{
  double send_db = 0, receive_db = 0;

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
    default:
      break;
  }
  control->send_db = ivs_approach (control->send_db, send_db, SWITCH_DB_PER_TICK);
  control->receive_db = ivs_approach (control->receive_db, receive_db, SWITCH_DB_PER_TICK);
}

static gboolean
mouth_triggers_gate (const IvsControl *control)
{
  const guint64 newest = control->ticks - control->gate_lag_ticks;
  double sum = 0;

  if (control->send_gate.depth_db == 0)
    return FALSE;
  for (guint age = 0; age < GATE_WINDOW_TICKS; age++)
    sum += control->talker_history[(newest - age) % IVS_TALKER_HISTORY_TICKS];
  return sum / GATE_WINDOW_TICKS > dsp_power (control->settings->gate_threshold_dbpa);
}

/* The gain of all the gates in the send direction, which lie one after another. */
static double
tick_send_gates (IvsControl *control, gboolean double_talk)
{
  const gboolean talker = control->talker_hangover > 0;
  const gboolean noisy = control->noise_fast >= dsp_power (GATE_NOISE_THRESHOLD_DBPA);

  return ivs_gate_tick (&control->send_gate, mouth_triggers_gate (control)) +
      ivs_gate_tick (&control->slow_gate, talker || noisy) +
      ivs_gate_tick (&control->suppressor, talker || !control->suppressor_hangover) +
      ivs_gate_tick (&control->double_talk_send, !double_talk);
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

static void
detect (IvsControl *control, IvsHeard heard)
{
  const gboolean talker = heard.talker > dsp_power (TALKER_THRESHOLD_DBPA);
  const gboolean far_end = heard.far_end > dsp_power (FAR_END_THRESHOLD_DBFS);

  control->noise_fast += (heard.noise + LEAST_POWER - control->noise_fast) / NOISE_FAST_TICKS;
  control->noise_slow += (heard.noise + LEAST_POWER - control->noise_slow) / NOISE_SLOW_TICKS;
  control->talker_history[control->ticks % IVS_TALKER_HISTORY_TICKS] = heard.talker;
  control->talker_hangover = hang_over (control->talker_hangover, talker, HANGOVER_TICKS);
  control->far_end_hangover = hang_over (control->far_end_hangover, far_end, HANGOVER_TICKS);
  control->suppressor_hangover = hang_over (control->suppressor_hangover, far_end,
      1 + to_ticks (control->settings->suppressor_hangover_ms));
}

IvsGains
ivs_control_tick (IvsControl *control, IvsHeard heard)
{
  control->ticks++;
  detect (control, heard);
  switch_gains (control);

  const gboolean double_talk = control->talker_hangover && control->far_end_hangover;
  const double send_db = control->send_db + tick_send_gates (control, double_talk);
  const double receive_db =
      control->receive_db + ivs_gate_tick (&control->double_talk_receive, !double_talk);

  return (IvsGains){ .send = dsp_db_to_gain (send_db),
    .receive = dsp_db_to_gain (receive_db + agc_db (control)),
    .residual = dsp_db_to_gain (residual_db (control)) };
}
