/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The air in the car: from the mouth, the noise and the unit's loudspeaker to each microphone. */
#pragma once

#include "settings.h"

#include <gst/dsp/stream/fir.h>

typedef struct IvsCabin IvsCabin;

/* One way through the air, as the unit's design needs to know it. */
typedef struct {
  const DspFir *response;
  double delay_ms; /* of the direct sound */
} IvsAirPath;

typedef struct {
  IvsAirPath mouth_to_microphone, loudspeaker_to_left_ear, loudspeaker_to_right_ear;
  double send_loss_db, receive_loss_db; /* against the driver's seat */
} IvsAcoustics;

IvsCabin *ivs_cabin_new (const IvsSettings *settings, guint rate_hz, GError **error);
void ivs_cabin_free (IvsCabin *cabin);

const IvsAcoustics *ivs_cabin_get_acoustics (const IvsCabin *cabin);

/* Fills in the near end and the echo, and adds to the ears and the measuring microphones. */
void ivs_cabin_process (IvsCabin *cabin, IvsBlock *block, gsize count);

/* How far the reflector of 8.8.3 has turned at this time: from 0 (at rest) to 1 (90 degrees). */
double ivs_reflector_turn (const IvsSettings *settings, double time_s);
