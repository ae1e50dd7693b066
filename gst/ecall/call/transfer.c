/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transfer.h"

#include <inband/signals.h>

static const MessageSeries no_messages = { 0, UNSEEN, UNSEEN, UNSEEN };

void
transfer_reset (MsdTransfer *transfer)
{
  *transfer = (MsdTransfer){
    .last_event = UNSEEN,
    .sends = no_messages,
    .starts = no_messages,
    .nacks = no_messages,
    .acks = no_messages,
    .hlacks = no_messages,
    .channels = { NO_CHANNEL, NO_CHANNEL },
    .hlack = INBAND_NO_HLACK,
    .first_burst = UNSEEN,
    .last_burst = UNSEEN,
  };
}

gint64
transfer_first_answer (const MsdTransfer *transfer)
{
  if (transfer->acks.count > 0 && transfer->hlacks.count > 0)
    return MIN (transfer->acks.first, transfer->hlacks.first);
  return MAX (transfer->acks.first, transfer->hlacks.first);
}

gint64
transfer_last_refusal (const MsdTransfer *transfer)
{
  return MAX (transfer->starts.last, transfer->nacks.last);
}

gint64
transfer_last_feedback (const MsdTransfer *transfer)
{
  return MAX (transfer_last_refusal (transfer), MAX (transfer->acks.last, transfer->hlacks.last));
}

static void
keep_first (gint64 *moment, gint64 sample)
{
  if (*moment == UNSEEN)
    *moment = sample;
}

static void
note_burst (MsdTransfer *transfer, const InbandEvent *event)
{
  keep_first (&transfer->first_burst, event->start_sample);
  transfer->last_burst = event->start_sample;
  transfer->in_burst = TRUE;
  transfer->bursts++;
  if (!transfer->delivered)
    transfer->mode = (InbandMode) event->value;
}

static void
note_failure (MsdTransfer *transfer, const InbandEvent *event)
{
  transfer->in_burst = FALSE;
  transfer->burst_sufficed |= event->information >= 1;
  /* After T3 an IVS only stops pushing. */
  if (event->kind == INBAND_EVENT_TIMEOUT && event->value != INBAND_TIMEOUT_T3)
    transfer->timer = event->value;
}

static void
note_message (MsdTransfer *transfer, MessageSeries *series, const InbandEvent *event)
{
  gint64 previous = transfer_last_feedback (transfer);

  if (event->direction == INBAND_DOWNLINK)
    transfer->downlink_flawed |= !event->reliable ||
        (previous != UNSEEN && series->count > 0 &&
            event->start_sample - previous > 3 * INBAND_MESSAGE_SAMPLES / 2);
  series->count++;
  series->last = event->start_sample;
  keep_first (&series->first, event->start_sample);
  if (event->accepted)
    keep_first (&series->first_accepted, event->heard_sample);
}

/* An answer that no IVS would take, with NACK after it, was misread or taken back. */
static void
forget_stray_answer (MsdTransfer *transfer)
{
  if (transfer->acks.first_accepted == UNSEEN && transfer->hlacks.first_accepted == UNSEEN) {
    transfer->acks = transfer->hlacks = no_messages;
    transfer->hlack = INBAND_NO_HLACK;
  }
}

void
transfer_note (MsdTransfer *transfer, const InbandEvent *event)
{
  transfer->begun = TRUE;
  transfer->last_event = event->heard_sample;
  transfer->channels[event->direction] = event->channel;
  switch (event->kind) {
    case INBAND_EVENT_SEND:
      note_message (transfer, &transfer->sends, event);
      break;
    case INBAND_EVENT_START:
      note_message (transfer, &transfer->starts, event);
      break;
    case INBAND_EVENT_NACK:
      note_message (transfer, &transfer->nacks, event);
      if (event->reliable)
        forget_stray_answer (transfer);
      break;
    case INBAND_EVENT_ACK:
      note_message (transfer, &transfer->acks, event);
      break;
    case INBAND_EVENT_HLACK:
      note_message (transfer, &transfer->hlacks, event);
      transfer->hlack = event->value;
      break;
    case INBAND_EVENT_BURST:
      note_burst (transfer, event);
      break;
    case INBAND_EVENT_MSD:
      if (!transfer->delivered)
        transfer->msd = *event;
      transfer->delivered = TRUE;
      transfer->in_burst = FALSE;
      break;
    case INBAND_EVENT_SYNC_LOST:
    case INBAND_EVENT_TIMEOUT:
      note_failure (transfer, event);
      break;
  }
}

/* A burst after the MSD is a retry only if the PSAP is heard to go on refusing. */
gboolean
transfer_is_ended_by (const MsdTransfer *transfer, const InbandEvent *event)
{
  gboolean answered = transfer_first_answer (transfer) != UNSEEN;

  switch (event->kind) {
    case INBAND_EVENT_SEND:
      return answered || transfer->delivered;
    case INBAND_EVENT_START:
      return answered;
    case INBAND_EVENT_BURST:
      return answered ||
          (transfer->delivered && transfer_last_refusal (transfer) < transfer->msd.heard_sample);
    default:
      return FALSE;
  }
}

const char *
transfer_mode_name (InbandMode mode)
{
  return mode == INBAND_MODE_FAST ? "fast" : "robust";
}

char *
transfer_describe_event (const InbandEvent *event)
{
  switch (event->kind) {
    case INBAND_EVENT_HLACK:
      return g_strdup_printf ("%d", event->value);
    case INBAND_EVENT_BURST:
      return g_strdup (transfer_mode_name ((InbandMode) event->value));
    case INBAND_EVENT_MSD:
    case INBAND_EVENT_SYNC_LOST:
      return event->value > 0 ? g_strdup_printf ("in version %d", event->value - 1) : g_strdup ("");
    case INBAND_EVENT_TIMEOUT:
      if (event->value >= INBAND_TIMEOUT_T3)
        return g_strdup_printf ("T%d", event->value);
      return g_strdup (event->value == INBAND_TIMEOUT_STARTS ? "200 s" : "all 8 versions");
    default:
      return g_strdup ("");
  }
}
