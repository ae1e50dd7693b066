/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transfer.h"

void
transfer_reset (MsdTransfer *transfer)
{
  *transfer = (MsdTransfer){
    .last_event = UNSEEN,
    .first_send = UNSEEN,
    .first_start = UNSEEN,
    .first_start_heard = UNSEEN,
    .last_refusal = UNSEEN,
    .first_answer_heard = UNSEEN,
    .first_hlack_heard = UNSEEN,
    .hlack = INBAND_NO_HLACK,
    .first_burst = UNSEEN,
    .last_burst = UNSEEN,
  };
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

void
transfer_note (MsdTransfer *transfer, const InbandEvent *event)
{
  transfer->begun = TRUE;
  transfer->last_event = event->heard_sample;
  switch (event->kind) {
    case INBAND_EVENT_SEND:
      keep_first (&transfer->first_send, event->start_sample);
      break;
    case INBAND_EVENT_START:
      keep_first (&transfer->first_start, event->start_sample);
      keep_first (&transfer->first_start_heard, event->heard_sample);
      G_GNUC_FALLTHROUGH;
    case INBAND_EVENT_NACK:
      transfer->last_refusal = event->start_sample;
      break;
    case INBAND_EVENT_HLACK:
      keep_first (&transfer->first_hlack_heard, event->heard_sample);
      transfer->hlack = event->value;
      G_GNUC_FALLTHROUGH;
    case INBAND_EVENT_ACK:
      keep_first (&transfer->first_answer_heard, event->heard_sample);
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
  gboolean answered = transfer->first_answer_heard != UNSEEN;

  switch (event->kind) {
    case INBAND_EVENT_SEND:
      return answered || transfer->delivered;
    case INBAND_EVENT_START:
      return answered;
    case INBAND_EVENT_BURST:
      return answered ||
          (transfer->delivered && transfer->last_refusal < transfer->msd.heard_sample);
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
