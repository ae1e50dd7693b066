/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of one transfer of an MSD. Times are samples of the stream, or UNSEEN. */
#pragma once

#include "remodulation.h"
#include "setup.h"

#define UNSEEN G_MININT64

static inline double
call_seconds (gint64 samples)
{
  return (double) samples / INBAND_RATE_HZ;
}

typedef struct {
  gboolean begun;
  gint64 last_event;

  gint64 first_send; /* where the tone starts */
  gint64 first_start;
  gint64 first_start_heard;
  gint64 last_refusal; /* the latest START or NACK */
  gint64 first_answer_heard; /* ACK or HLACK */
  gint64 first_hlack_heard;
  int hlack;

  int bursts;
  gint64 first_burst;
  gint64 last_burst;
  gboolean in_burst;
  gboolean burst_sufficed; /* one brought enough information, yet no MSD */
  InbandMode mode; /* of the burst that gave the MSD, or else the latest */

  gboolean delivered; /* decoded; at an IVS, acknowledged */
  InbandEvent msd;
  Remodulation remodulation;
  int timer; /* the InbandTimeout that ended it, or INBAND_TIMEOUT_VERSIONS for none */
} MsdTransfer;

void transfer_reset (MsdTransfer *transfer);
void transfer_note (MsdTransfer *transfer, const InbandEvent *event);

/* Whether `event` belongs to the next transfer, as a monitor sees it. */
gboolean transfer_is_ended_by (const MsdTransfer *transfer, const InbandEvent *event);

/* The result of a transfer that is over, or was cut off at sample `now`. */
GstEcallResult *transfer_judge (const MsdTransfer *transfer, const ModemSetup *setup, gint64 now);

/* What to tell the user of a burst that is received well and does not decode. */
const char *transfer_explain_tables (const ModemSetup *setup);

const char *transfer_mode_name (InbandMode mode);

/* A few words on an event's value; perhaps none. */
char *transfer_describe_event (const InbandEvent *event);
