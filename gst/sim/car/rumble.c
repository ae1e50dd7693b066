/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rumble.h"

#include <gst/dsp/stream/gain.h>

#include <string.h>

#define LOW_HZ 20.0
#define HIGH_HZ 80.0

IvsRumble
ivs_rumble_init (const IvsSettings *settings, guint rate_hz)
{
  /* The skirts of fourth-order Butterworth filters let a little more through than their band. */
  const double noise_bandwidth_hz = (HIGH_HZ - LOW_HZ) * (G_PI / 8) / sin (G_PI / 8);
  IvsRumble rumble = { dsp_noise_init (settings->seed * IVS_N_ROLES + IVS_ROLE_NOISE) };

  if (settings->rumble_dbspl > IVS_NO_RUMBLE_DBSPL)
    rumble.white_rms = (float) (dsp_db_to_gain (settings->rumble_dbspl - P1140_DBPA_IN_DBSPL) *
        sqrt (rate_hz / 2.0 / noise_bandwidth_hz));
  dsp_cascade_add_high_pass (&rumble.band, LOW_HZ / rate_hz);
  dsp_cascade_add_low_pass (&rumble.band, HIGH_HZ / rate_hz);
  return rumble;
}

void
ivs_rumble_add (IvsRumble *rumble, IvsBlock *block, gsize count)
{
  float pressure[IVS_BLOCK];

  if (rumble->white_rms == 0)
    return;
  memset (pressure, 0, count * sizeof (float));
  dsp_noise_add (&rumble->noise, rumble->white_rms, pressure, count);
  dsp_cascade_process (&rumble->band, pressure, count);
  for (gsize i = 0; i < count; i++)
    block->near_end[i] += pressure[i];
  for (IvsRole role = IVS_ROLE_MRP; role < IVS_N_ROLES; role++)
    if (!ivs_role_is_electrical (role))
      for (gsize i = 0; i < count; i++)
        block->role[role][i] += pressure[i];
}
