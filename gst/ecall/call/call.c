/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "call.h"

#include "content.h"
#include "protocol.h"

#include <gst/ecall/msd/hex.h>
#include <gst/ecall/util/debug.h>
#include <inband/signals.h>

ECALL_DEBUG_CATEGORY ("ecallcall", "What is heard on a call, and its verdict")

/* The acknowledgements are over when three messages' time has passed without one. */
#define ANSWERS_OVER_SAMPLES (3 * INBAND_MESSAGE_SAMPLES + INBAND_FRAME_SAMPLES)
/* Longer than the longest burst. */
#define ABANDONED_SAMPLES (30 * INBAND_RATE_HZ)
/* An IVS that is kept waiting for START has given up by then. */
#define GIVEN_UP_SAMPLES (5 * INBAND_RATE_HZ)

struct ModemCall {
  const ModemSetup *setup;
  CallListener listener;
  double origin_s;
  int channels;
  gint64 now;

  /* The one of its role. */
  InbandIvs *ivs;
  InbandPsap *psap;
  InbandMonitor *monitor;
  CallHistory *history;

  MsdTransfer transfer;
  gboolean judged_one;
  gboolean explained_tables;
};

static bool
is_worth_confirming (void *tables, const uint8_t bytes[INBAND_PAYLOAD_BYTES])
{
  guint8 msd[INBAND_PAYLOAD_BYTES];

  memcpy (msd, bytes, sizeof msd);
  return call_content_is_msd (msd) || call_content_turn (msd, tables);
}

ModemCall *
modem_call_new (const ModemSetup *setup, int channels, double origin_s, CallListener listener)
{
  const InbandTables *tables = &setup->tables->tables;
  ModemCall call = {
    .setup = setup, .listener = listener, .origin_s = origin_s, .channels = channels
  };

  transfer_reset (&call.transfer);
  if (setup->role == CALL_ROLE_IVS)
    call.ivs = inband_ivs_new (&setup->settings, tables, setup->msd);
  else if (setup->role == CALL_ROLE_PSAP)
    call.psap = inband_psap_new (&setup->settings, tables);
  else if ((call.monitor = inband_monitor_new (tables, channels)))
    call.history = call_history_new (channels);
  if (call.psap && setup->confirms_valid_only)
    inband_psap_set_confirm (call.psap, is_worth_confirming, setup->tables);
  return call.ivs || call.psap || call.monitor ? g_memdup2 (&call, sizeof call) : NULL;
}

void
modem_call_free (ModemCall *call)
{
  inband_ivs_free (call->ivs);
  inband_psap_free (call->psap);
  inband_monitor_free (call->monitor);
  call_history_free (call->history);
  g_free (call);
}

static void
remodulate (ModemCall *call)
{
  MsdTransfer *transfer = &call->transfer;
  const EcallTables *ours = call->setup->tables;

  if (!call->history || !transfer->delivered || transfer->remodulation.done)
    return;

  g_autofree InbandTables *senders = g_memdup2 (&ours->tables, sizeof *senders);

  reading_apply (senders, ours->reading,
      reading_or (call_content_reading (&transfer->msd, transfer->turned, ours), ours->reading));
  transfer->remodulation =
      remodulation_compare (call->history, senders, transfer->mode, &transfer->msd);
}

static void
end_transfer (ModemCall *call)
{
  remodulate (call);

  g_autoptr (GstEcallResult) result = transfer_judge (&call->transfer, call->setup, call->now);
  gboolean timed_out = call->transfer.timer >= INBAND_TIMEOUT_T3;

  GST_INFO ("a transfer ends at %.2f s, after %d bursts%s: %s", call_seconds (call->now),
      call->transfer.bursts, timed_out ? " and a time-out" : "",
      gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)));
  transfer_reset (&call->transfer);
  call->judged_one = TRUE;
  call->listener.result (call->listener.user, result, timed_out);
}

static gboolean
ends_burst (const InbandEvent *event)
{
  return event->kind == INBAND_EVENT_MSD || event->kind == INBAND_EVENT_SYNC_LOST ||
      event->kind == INBAND_EVENT_TIMEOUT;
}

static double
stream_seconds (const ModemCall *call, gint64 sample)
{
  return call->origin_s + call_seconds (CLAMP (sample, 0, call->now));
}

static void
tell_event (ModemCall *call, const InbandEvent *event)
{
  g_autofree char *text = transfer_describe_event (event);
  gint64 sample = ends_burst (event) ? event->heard_sample : event->start_sample;
  /* clang-format off */
  g_autoptr (GstStructure) fields = gst_structure_new (GST_ECALL_MODEM_EVENT_NAME,
      "event", G_TYPE_STRING, inband_event_name (event->kind),
      "direction", G_TYPE_STRING, event->direction == INBAND_UPLINK ? "uplink" : "downlink",
      "time-s", G_TYPE_DOUBLE, stream_seconds (call, sample),
      "value", G_TYPE_INT, event->value,
      "text", G_TYPE_STRING, text,
      "role", G_TYPE_STRING, call_role_name (call->setup->role),
      "channel", G_TYPE_INT, event->channel,
      "heard-s", G_TYPE_DOUBLE, stream_seconds (call, event->heard_sample),
      "inverted", G_TYPE_BOOLEAN, (gboolean) event->inverted,
      "quality", G_TYPE_DOUBLE, (double) event->quality,
      NULL);
  /* clang-format on */

  if (event->kind == INBAND_EVENT_MSD) {
    g_autofree char *hex = ecall_hex_format (event->msd, sizeof event->msd);

    gst_structure_set (fields, "msd-hex", G_TYPE_STRING, hex, NULL);
  }
  GST_DEBUG ("%" GST_PTR_FORMAT, fields);
  call->listener.event (call->listener.user, fields);
}

/* The last acknowledgements of a transfer that has been judged begin no new one. */
static gboolean
is_straggler (const ModemCall *call, const InbandEvent *event)
{
  return call->judged_one && !call->transfer.begun &&
      (event->kind == INBAND_EVENT_ACK || event->kind == INBAND_EVENT_HLACK);
}

static void
handle_event (ModemCall *call, InbandEvent *event)
{
  MsdTransfer *transfer = &call->transfer;
  gboolean turned =
      event->kind == INBAND_EVENT_MSD && call_content_turn (event->msd, call->setup->tables);

  if ((call->monitor || transfer->delivered) && !call->setup->settings.withhold &&
      transfer_is_ended_by (transfer, event))
    end_transfer (call);
  if (!transfer->delivered)
    transfer->turned = turned;
  tell_event (call, event);
  if (!is_straggler (call, event))
    transfer_note (transfer, event);
  if (transfer->burst_sufficed && !call->explained_tables) {
    call->explained_tables = TRUE;
    call->listener.warning (call->listener.user, transfer_explain_tables (call->setup));
  }
}

static gboolean
is_quiet_for (const ModemCall *call, gint64 samples)
{
  return call->transfer.begun && call->now - call->transfer.last_event > samples;
}

/* An IVS does not hear what it sends, so that is noted from its state. */
static void
note_ivs_state (ModemCall *call, InbandIvsState before)
{
  MsdTransfer *transfer = &call->transfer;
  InbandIvsState state = inband_ivs_state (call->ivs);

  if (state == INBAND_IVS_PUSHING && !transfer->begun)
    transfer_note (transfer, &(InbandEvent){ .kind = INBAND_EVENT_SEND });
  if (state == INBAND_IVS_SENDING) {
    transfer->begun = TRUE;
    transfer->last_event = call->now;
    transfer->first_burst = inband_ivs_burst_sample (call->ivs);
  }
  if (state == INBAND_IVS_ACKNOWLEDGED && before != state) {
    InbandEvent msd = { .kind = INBAND_EVENT_MSD,
      .start_sample = inband_ivs_burst_sample (call->ivs),
      .heard_sample = call->now };

    memcpy (msd.msd, call->setup->msd, sizeof msd.msd);
    transfer_note (transfer, &msd);
  }
  transfer->hlack = inband_ivs_hlack (call->ivs);
}

/* Each of these three returns whether the transfer is over. */
static gboolean
run_ivs (ModemCall *call, gint16 *frame)
{
  const MsdTransfer *transfer = &call->transfer;
  InbandIvsState before = inband_ivs_state (call->ivs);
  InbandEvent event;

  inband_ivs_process (call->ivs, frame, frame);
  while (inband_ivs_next_event (call->ivs, &event)) {
    /* Until it sends again, what it hears belongs to the transfer that has been judged. */
    if (before == INBAND_IVS_GAVE_UP ||
        (before == INBAND_IVS_ACKNOWLEDGED && !transfer->begun &&
            inband_ivs_state (call->ivs) != INBAND_IVS_SENDING))
      tell_event (call, &event);
    else
      handle_event (call, &event);
  }
  note_ivs_state (call, before);

  if (transfer->timer != INBAND_TIMEOUT_VERSIONS)
    return TRUE;
  if (!transfer->delivered)
    return is_quiet_for (call, ABANDONED_SAMPLES);
  return (transfer->hlack != INBAND_NO_HLACK || call->setup->settings.t6_ms == 0) &&
      is_quiet_for (call, ANSWERS_OVER_SAMPLES);
}

/* The result waits for the acknowledgements, since a pipeline may end on it. */
static gboolean
run_psap (ModemCall *call, gint16 *frame)
{
  MsdTransfer *transfer = &call->transfer;
  InbandEvent event;

  inband_psap_process (call->psap, frame, frame);
  while (inband_psap_next_event (call->psap, &event))
    handle_event (call, &event);

  InbandPsapState state = inband_psap_state (call->psap);

  if (state == INBAND_PSAP_ASKING && inband_psap_start_sample (call->psap) >= 0) {
    transfer->begun = TRUE;
    transfer->starts.first = inband_psap_start_sample (call->psap);
  }
  if (state == INBAND_PSAP_CONFIRMING && transfer->delivered)
    transfer->hlack = call->setup->settings.hlack;
  transfer->uplink = inband_psap_uplink (call->psap);
  if (call->setup->settings.withhold == INBAND_WITHHOLD_START && !transfer->in_burst &&
      is_quiet_for (call, GIVEN_UP_SAMPLES))
    return TRUE;
  return state == INBAND_PSAP_IDLE &&
      (transfer->delivered || transfer->timer != INBAND_TIMEOUT_VERSIONS ||
          is_quiet_for (call, ABANDONED_SAMPLES));
}

static gboolean
run_monitor (ModemCall *call, const gint16 *frame, int samples)
{
  MsdTransfer *transfer = &call->transfer;
  InbandEvent event;

  call_history_append (call->history, frame, samples);
  inband_monitor_process (call->monitor, frame);
  while (inband_monitor_next_event (call->monitor, &event))
    handle_event (call, &event);
  transfer->uplink = inband_monitor_uplink (call->monitor);
  transfer->has_spare_channel =
      call->channels > 1 && !inband_monitor_channels_are_alike (call->monitor);

  if (!transfer->delivered)
    return is_quiet_for (call, ABANDONED_SAMPLES);
  if (call->now - transfer->msd.start_sample >= inband_burst_samples (transfer->mode))
    remodulate (call);
  return (transfer->remodulation.done || transfer_first_answer (transfer) != UNSEEN) &&
      !transfer->uplink.followed && !transfer->in_burst &&
      !protocol_awaits_hlack (transfer, &call->setup->settings, call->now) &&
      is_quiet_for (call, ANSWERS_OVER_SAMPLES);
}

void
modem_call_process (ModemCall *call, gint16 *frame, int samples)
{
  gboolean over;

  call->now += INBAND_FRAME_SAMPLES;
  if (call->ivs)
    over = run_ivs (call, frame);
  else if (call->psap)
    over = run_psap (call, frame);
  else
    over = run_monitor (call, frame, samples);
  if (over)
    end_transfer (call);
}

void
modem_call_request (ModemCall *call)
{
  if (call->psap)
    inband_psap_request (call->psap);
}

gboolean
modem_call_is_busy (const ModemCall *call)
{
  return call->transfer.begun;
}

gboolean
modem_call_owes_result (const ModemCall *call)
{
  return call->transfer.delivered;
}

void
modem_call_settle (ModemCall *call)
{
  if (modem_call_owes_result (call))
    end_transfer (call);
}

/* A burst that the recording's end cuts off has not lost its sync. */
static void
drain_monitor (ModemCall *call)
{
  InbandEvent event;

  inband_monitor_drain (call->monitor);
  while (inband_monitor_next_event (call->monitor, &event)) {
    if (event.kind == INBAND_EVENT_SYNC_LOST && event.heard_sample > call->now)
      call->transfer.burst_sufficed |= event.information >= 1;
    else
      handle_event (call, &event);
  }
}

void
modem_call_finish (ModemCall *call)
{
  if (call->monitor)
    drain_monitor (call);
  if (call->transfer.begun)
    end_transfer (call);
}
