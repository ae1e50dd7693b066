/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gate.h"

double
ivs_gate_tick (IvsGate *gate, gboolean triggered)
{
  if (gate->depth_db == 0)
    return 0;
  if (triggered) {
    gate->triggered_ticks = MIN (gate->triggered_ticks, gate->wait_ticks) + 1;
    gate->idle_ticks = 0;
  } else if (gate->idle_ticks < gate->hangover_ticks) {
    gate->idle_ticks++;
  } else {
    gate->triggered_ticks = 0;
  }

  const gboolean open = gate->triggered_ticks > gate->wait_ticks;

  gate->gain_db =
      ivs_approach (gate->gain_db, open ? 0 : -gate->depth_db, gate->depth_db / gate->swing_ticks);
  return gate->gain_db;
}
