/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "compressor.h"

#include "gain.h"

#define DETECTOR_S 0.003
#define ATTACK_S 0.002
#define RELEASE_S 0.080
/* Added to what the two averages follow, to keep them away from denormals. */
#define NEGLIGIBLE 1e-20

static double
share_per_sample (double time_constant_s, guint rate_hz)
{
  return 1 - exp (-1 / (time_constant_s * rate_hz));
}

DspCompressor
dsp_compressor_init (double threshold_db, double ratio, guint rate_hz)
{
  return (DspCompressor){ .threshold_db = threshold_db,
    .slope = 1 - 1 / ratio,
    .detector_share = share_per_sample (DETECTOR_S, rate_hz),
    .attack_share = share_per_sample (ATTACK_S, rate_hz),
    .release_share = share_per_sample (RELEASE_S, rate_hz) };
}

static double
next_loss_db (DspCompressor *compressor, double sample)
{
  compressor->power +=
      compressor->detector_share * (sample * sample + NEGLIGIBLE - compressor->power);

  const double excess_db = dsp_db (compressor->power) - compressor->threshold_db;
  const double change_db = compressor->slope * fmax (excess_db, NEGLIGIBLE) - compressor->loss_db;

  compressor->loss_db +=
      change_db * (change_db > 0 ? compressor->attack_share : compressor->release_share);
  return compressor->loss_db;
}

void
dsp_compressor_process (DspCompressor *compressor, float *samples, gsize count)
{
  if (compressor->slope == 0)
    return;
  for (gsize i = 0; i < count; i++)
    samples[i] *= (float) dsp_db_to_gain (-next_loss_db (compressor, samples[i]));
}
