/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The unit's gains that change with time: the noise-driven receive gain, the ideal canceller's
 * residual echo, and the faults that switch. Its detectors are ideal: each hears one source alone.
 */
#pragma once

#include "settings.h"

/* The gains hold for one tick. */
#define IVS_TICKS_PER_S 1000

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
  double send_db, receive_db;
} IvsControl;

IvsControl ivs_control_init (const IvsSettings *settings);

/* The gains for the next tick. */
IvsGains ivs_control_tick (IvsControl *control, IvsHeard heard);
