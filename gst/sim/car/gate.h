/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A loss that a detector switches in and out, a tick at a time. The send gate, the echo suppressor
 * and the losses in double talk are each one of these. */
#pragma once

#include <glib.h>

/* A zeroed gate is always open. */
typedef struct {
  double depth_db;
  double swing_ticks; /* from shut to open, and back */
  guint wait_ticks; /* how many triggered ticks pass before it opens */
  guint hangover_ticks; /* how long it stays open after the last; a longer pause ends a wait */

  guint triggered_ticks, idle_ticks;
  double gain_db;
} IvsGate;

/* Gives the gain for the next tick. A trigger opens the gate. */
double ivs_gate_tick (IvsGate *gate, gboolean triggered);

/* Moves @gain_db towards @target_db by @step_db at most. */
static inline double
ivs_approach (double gain_db, double target_db, double step_db)
{
  return gain_db + CLAMP (target_db - gain_db, -step_db, step_db);
}
