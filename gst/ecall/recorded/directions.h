/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a call's two directions among the channels of a recording, by the modem's signals. */
#pragma once

#include <gst/ecall/prelude.h>

#define MAX_SEARCHED_CHANNELS 256

/* One or two channels, counted from 0. */
typedef struct {
  guint count;
  guint channels[2];
} ChannelChoice;

typedef struct DirectionFinder DirectionFinder;

DirectionFinder *direction_finder_new (guint channels, const char *tables_path, GError **error);
void direction_finder_free (DirectionFinder *finder);

/* Interleaved samples at 8 kHz, in whole frames of all channels. */
void direction_finder_process (DirectionFinder *finder, const float *samples, gsize count);

/* The uplink, then the downlink. Refuses channels that hold different calls. */
gboolean direction_finder_choose (DirectionFinder *finder, ChannelChoice *choice, GError **error);
