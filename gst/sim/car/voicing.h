/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The unit's tone and levels, tuned so that the car has the ratings and the noise that are set. */
#pragma once

#include "cabin.h"

#define IVS_VOICING_DELAY_MS 5

typedef struct {
  const IvsSettings *settings;
  const IvsAcoustics *acoustics;
  const DspRateChange *rate_change; /* each direction passes two like it */
  guint unit_rate_hz, bench_rate_hz;
} IvsVoicing;

/* From pascals at the microphone to G.711 scale. */
DspFir *ivs_voicing_new_send (const IvsVoicing *voicing);

/* From G.711 scale to pascals. */
DspFir *ivs_voicing_new_receive (const IvsVoicing *voicing);

/* Of white noises at the unit's rate that read send-noise-dbm0 and receive-noise-dbpa. */
double ivs_voicing_send_noise_rms (const IvsVoicing *voicing);
double ivs_voicing_receive_noise_rms (const IvsVoicing *voicing);

/* Of white noise at @rate_hz that reads room-noise-dbpa. */
double ivs_room_noise_rms (const IvsSettings *settings, guint rate_hz);
