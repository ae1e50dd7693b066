/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares a recorded burst with the one that we would send for the same MSD. */
#pragma once

#include <glib.h>
#include <inband/modem.h>

/* The newest input, for longer than a burst lasts. */
typedef struct CallHistory CallHistory;

CallHistory *call_history_new (int channels);
void call_history_free (CallHistory *history);
void call_history_append (CallHistory *history, const gint16 *frame, int samples);

/* Samples count from the burst's start. The tone is left out, since its phase is unverified. */
typedef struct {
  gboolean done;
  gboolean identical;
  int end; /* of what was compared, or else the first sample that differs */
} Remodulation;

Remodulation remodulation_compare (const CallHistory *history, const InbandTables *tables,
    InbandMode mode, const InbandEvent *msd);
