/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole simulation: the bench's transducers and converters around the cabin and the unit. */
#pragma once

#include "settings.h"

typedef struct IvsBench IvsBench;

/* Copies @settings, and takes a reference to their list of steps.
 * @rate_hz is a multiple of 16000. */
IvsBench *ivs_bench_new (const IvsSettings *settings, guint rate_hz, GError **error);
void ivs_bench_free (IvsBench *bench);

/* Takes interleaved frames of the played roles, and gives as many of the captured ones. Returns
 * FALSE if the input holds NaN or infinity. */
gboolean ivs_bench_process (IvsBench *bench, const float *played, float *captured, gsize count);
