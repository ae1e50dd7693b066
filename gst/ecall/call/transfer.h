/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of one transfer of an MSD. Times are samples of the stream, or UNSEEN. */
#pragma once

#include "remodulation.h"
#include "setup.h"

#define UNSEEN G_MININT64
#define NO_CHANNEL (-1)

static inline double
call_seconds (gint64 samples)
{
  return (double) samples / INBAND_RATE_HZ;
}

/* The messages of one kind. */
typedef struct {
  int count;
  gint64 first, last; /* where their tones start */
  gint64 first_accepted; /* when an IVS knew of it, and took it */
} MessageSeries;

typedef struct {
  gboolean begun;
  gint64 last_event;

  MessageSeries sends, starts, nacks, acks, hlacks;
  gboolean downlink_flawed; /* a message was missed or unreliable */
  int channels[2]; /* where each InbandDirection was heard, or NO_CHANNEL */
  gboolean has_spare_channel; /* the recording has one that is not the uplink's */
  int hlack;

  int bursts;
  gint64 first_burst;
  gint64 last_burst;
  InbandUplink uplink;
  gboolean in_burst;
  gboolean burst_sufficed; /* one brought enough information, yet no MSD */
  InbandMode mode; /* of the burst that gave the MSD, or else the latest */

  gboolean delivered; /* decoded; at an IVS, acknowledged */
  InbandEvent msd;
  gboolean turned; /* see call_content_turn() */
  Remodulation remodulation;
  int timer; /* the InbandTimeout that ended it, or INBAND_TIMEOUT_VERSIONS for none */
} MsdTransfer;

void transfer_reset (MsdTransfer *transfer);
void transfer_note (MsdTransfer *transfer, const InbandEvent *event);

/* Where the first ACK or HLACK starts, the latest START or NACK, and the latest of all four. */
gint64 transfer_first_answer (const MsdTransfer *transfer);
gint64 transfer_last_refusal (const MsdTransfer *transfer);
gint64 transfer_last_feedback (const MsdTransfer *transfer);

/* Whether `event` belongs to the next transfer, as a monitor sees it. */
gboolean transfer_is_ended_by (const MsdTransfer *transfer, const InbandEvent *event);

/* The result of a transfer that is over, or was cut off at sample `now`. */
GstEcallResult *transfer_judge (const MsdTransfer *transfer, const ModemSetup *setup, gint64 now);

/* What to tell the user of a burst that is received well and does not decode. */
const char *transfer_explain_tables (const ModemSetup *setup);

const char *transfer_mode_name (InbandMode mode);

/* A few words on an event's value; perhaps none. */
char *transfer_describe_event (const InbandEvent *event);
