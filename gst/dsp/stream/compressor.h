/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A compressor with a hard knee, an RMS detector and no make-up gain. It attacks in about 5 ms, and
 * releases with a time constant of 80 ms. */
#pragma once

#include <glib.h>

typedef struct {
  double threshold_db, slope;
  double detector_share, attack_share, release_share; /* of the way that one sample goes */
  double power, loss_db;
} DspCompressor;

/* @threshold_db is against an RMS of 1. A @ratio of 1 passes everything unchanged. */
DspCompressor dsp_compressor_init (double threshold_db, double ratio, guint rate_hz);

void dsp_compressor_process (DspCompressor *compressor, float *samples, gsize count);
