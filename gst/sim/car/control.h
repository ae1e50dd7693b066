/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The unit's gains that change with time: the noise-driven receive gain, the ideal canceller's
 * residual echo, the gates, and the faults that switch. Its detectors are ideal: each hears one
 * source alone. */
#pragma once

#include "gate.h"
#include "settings.h"

/* The gains hold for one tick. */
#define IVS_TICKS_PER_S 1000
/* More than the send gate's detector looks back. */
#define IVS_TALKER_HISTORY_TICKS 64

/* Mean squares over one tick. */
typedef struct {
  double talker; /* Pa at the MRP */
  double noise; /* Pa at the microphone */
  double far_end; /* G.711 scale */
} IvsHeard;

typedef struct {
  float send, receive, residual;
} IvsGains;

typedef enum {
  IVS_FLOOR_FREE,
  IVS_FLOOR_NEAR_END,
  IVS_FLOOR_FAR_END
} IvsFloor;

typedef struct {
  const IvsSettings *settings;
  guint64 ticks;
  double noise_fast, noise_slow;
  guint talker_hangover, far_end_hangover; /* ticks for which each still counts as active */
  IvsFloor floor; /* who may talk on a half-duplex unit */
  double send_db, receive_db; /* of the faults half-duplex and noise-reduction */

  IvsGate send_gate, slow_gate, suppressor, double_talk_send, double_talk_receive;
  double talker_history[IVS_TALKER_HISTORY_TICKS];
  guint gate_lag_ticks; /* how old the newest tick is that the send gate hears */
  guint suppressor_hangover;
} IvsControl;

/* @talker_delay_ms is the time from the MRP to where the send gain is applied. */
IvsControl ivs_control_init (const IvsSettings *settings, double talker_delay_ms);

/* The gains for the next tick. */
IvsGains ivs_control_tick (IvsControl *control, IvsHeard heard);
