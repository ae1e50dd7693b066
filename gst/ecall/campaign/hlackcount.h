/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the HLACKs that a PSAP puts on the line, which TS 26.269 5.2.6 is measured in. */
#pragma once

#include <glib.h>
#include <inband/modem.h>

typedef struct {
  InbandMonitor *monitor;
  int hlacks; /* whole ones so far */
  int last_message_frame; /* where the latest message began, up to the last HLACK that counts */
} HlackCount;

/* FALSE if memory is short. */
gboolean hlack_count_init (HlackCount *count, const InbandTables *tables);
void hlack_count_clear (HlackCount *count);

/* Takes each frame that the PSAP sends, from the start of the call. */
void hlack_count_process (HlackCount *count, const gint16 *frame);

/* The last frame in which the IVS may accept the HLACK, as far as is known now. The PSAP had the
 * MSD in @msd_frame, and was asked for so many @acks. */
int hlack_count_deadline (const HlackCount *count, int msd_frame, guint acks);
