/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a transfer into its result. */
#include "content.h"
#include "transfer.h"

#include <inband/signals.h>

/* Time enough for a PSAP to catch up with the monitor, and for its ACK to come back. */
#define ACK_GRACE_SAMPLES (3 * INBAND_RATE_HZ)

const char *
transfer_explain_tables (const ModemSetup *setup)
{
  if (setup->tables->stand_in)
    return "A burst synchronised well but did not decode. This modem has only stand-in tables, "
           "so it cannot read another make. " ECALL_TABLES_CURE;
  return "A burst synchronised well but did not decode. Either the line is too poor, or the two "
         "ends have different tables. Check tables-location, or what \"gst-ecall tables import\" "
         "stored.";
}

static void
set_span (GstEcallResult *result, const char *name, gint64 from, gint64 to)
{
  if (from != UNSEEN && to != UNSEEN && to >= from)
    gst_ecall_result_set_details (result, name, G_TYPE_DOUBLE, call_seconds (to - from), NULL);
}

/* TS 26.269 5.2.1. As in its Annex C, the first SEND stands for the moment of connection. */
static void
add_timings (GstEcallResult *result, const MsdTransfer *transfer, CallRole role)
{
  gint64 decoded =
      transfer->delivered && role != CALL_ROLE_IVS ? transfer->msd.heard_sample : UNSEEN;

  set_span (result, "fom-s", transfer->first_burst, decoded);
  set_span (result, "psap-push-rtt-s", transfer->first_send, decoded);
  set_span (result, "psap-pull-rtt-s", transfer->first_start, decoded);
  set_span (result, "ivs-push-rtt-s", transfer->first_send, transfer->first_hlack_heard);
  set_span (result, "ivs-pull-rtt-s", transfer->first_start_heard, transfer->first_hlack_heard);
}

static void
add_remodulation (GstEcallResult *result, Remodulation remodulation)
{
  if (!remodulation.done)
    return;
  gst_ecall_result_set_details (result, "remodulation", G_TYPE_STRING,
      remodulation.identical ? "identical" : "different",
      remodulation.identical ? "remodulation-end-sample" : "remodulation-first-difference-sample",
      G_TYPE_INT, remodulation.end, NULL);
}

static void
add_check (GstEcallResult *result, const char *name, const char *found, const char *expected)
{
  gst_ecall_result_add_text_check (
      result, name, found, expected, TRUE, g_str_equal (found, expected));
}

static void
add_delivery (GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup)
{
  gst_ecall_result_set_value (
      result, call_seconds (transfer->msd.heard_sample - transfer->msd.start_sample), "s");
  call_content_judge (result, transfer->msd.msd, setup);
}

static void
judge_received (GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup)
{
  add_check (result, "Transfer", "MSD received", "MSD received");
  if (transfer->first_answer_heard != UNSEEN)
    add_check (result, "PSAP's answer", "acknowledged", "acknowledged");
  else if (transfer->last_refusal > transfer->msd.heard_sample + ACK_GRACE_SAMPLES)
    add_check (result, "PSAP's answer", "went on asking for an MSD that decodes", "acknowledged");
  add_delivery (result, transfer, setup);
  gst_ecall_result_set_details (result, "versions", G_TYPE_INT, transfer->msd.value, "inverted",
      G_TYPE_BOOLEAN, (gboolean) transfer->msd.inverted, NULL);
  add_remodulation (result, transfer->remodulation);
}

static void
add_failure (
    GstEcallResult *result, const MsdTransfer *transfer, const char *cause, const char *aim)
{
  g_autofree char *found = transfer->timer >= INBAND_TIMEOUT_T3
      ? g_strdup_printf ("%s when T%d ran out", cause, transfer->timer)
      : g_strdup (cause);

  add_check (result, "Transfer", found, aim);
}

static const char *
why_no_msd (const MsdTransfer *transfer)
{
  if (transfer->bursts > 0)
    return "no burst decoded";
  if (transfer->first_start != UNSEEN)
    return "no burst answered START";
  return transfer->first_send != UNSEEN ? "no burst followed SEND" : "no SEND or burst";
}

/* Whether a burst that was cut off had had two versions, more than a good line needs. */
static gboolean
had_time_to_decode (const MsdTransfer *transfer, gint64 now)
{
  return now - transfer->last_burst > inband_burst_samples (transfer->mode) / 4;
}

static void
judge_not_received (
    GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup, gint64 now)
{
  gboolean undecodable =
      transfer->burst_sufficed || (transfer->in_burst && had_time_to_decode (transfer, now));

  if (undecodable && setup->tables->stand_in)
    gst_ecall_result_set_invalid (result, "%s", transfer_explain_tables (setup));
  else if (transfer->first_answer_heard != UNSEEN)
    gst_ecall_result_set_invalid (result,
        "The PSAP acknowledged an MSD, but %s. Record the uplink too, on a channel of its own.",
        transfer->bursts > 0 ? "no burst decodes in this recording"
                             : "no burst is in the recording");
  else if (transfer->in_burst && !undecodable)
    gst_ecall_result_set_invalid (
        result, "The stream ends during a burst, before its MSD. Let it run for longer.");
  else
    add_failure (result, transfer, why_no_msd (transfer), "MSD received");

  if (undecodable && !setup->tables->stand_in)
    gst_ecall_result_add_warning (
        result, "burst-undecodable", "%s", transfer_explain_tables (setup));
}

static void
judge_sent (GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup)
{
  static const char aim[] = "MSD acknowledged";

  gst_ecall_result_set_condition (result, "at the IVS");
  if (!transfer->delivered) {
    add_failure (result, transfer, transfer->first_burst != UNSEEN ? "no ACK" : "no START", aim);
    return;
  }
  if (transfer->timer == INBAND_TIMEOUT_T6 ||
      (setup->settings.t6_ms > 0 && transfer->hlack == INBAND_NO_HLACK))
    add_failure (result, transfer, "no HLACK", aim);
  else
    add_check (result, "Transfer", aim, aim);
  add_delivery (result, transfer, setup);
}

static gboolean
add_setting (GQuark name, const GValue *value, gpointer result)
{
  gst_ecall_result_set_setting (result, g_quark_to_string (name), value);
  return TRUE;
}

GstEcallResult *
transfer_judge (const MsdTransfer *transfer, const ModemSetup *setup, gint64 now)
{
  GstEcallResult *result = gst_ecall_result_new ("ecallmodem", "transfer", NULL, "TS 26.267");

  gst_ecall_result_set_title (result, "MSD transfer");
  gst_ecall_result_set_details (result, "role", G_TYPE_STRING, call_role_name (setup->role), NULL);
  if (setup->role == CALL_ROLE_IVS)
    judge_sent (result, transfer, setup);
  else if (transfer->delivered)
    judge_received (result, transfer, setup);
  else
    judge_not_received (result, transfer, setup, now);

  if (transfer->bursts > 0)
    gst_ecall_result_set_details (result, "bursts", G_TYPE_INT, transfer->bursts, "mode",
        G_TYPE_STRING, transfer_mode_name (transfer->mode), NULL);
  if (transfer->hlack != INBAND_NO_HLACK)
    gst_ecall_result_set_details (result, "hlack", G_TYPE_INT, transfer->hlack, NULL);
  add_timings (result, transfer, setup->role);
  gst_structure_foreach (setup->record, add_setting, result);

  if (setup->tables->stand_in)
    gst_ecall_result_add_warning (result, ECALL_STAND_IN_TABLES_CODE, ECALL_STAND_IN_TABLES_TEXT);
  else
    gst_ecall_result_set_details (result, "tables", G_TYPE_STRING, setup->tables->path, NULL);
  return result;
}
