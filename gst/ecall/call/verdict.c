/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a transfer into its result. */
#include "content.h"
#include "protocol.h"

#include <inband/signals.h>

/* Once an IVS has locked, its burst is due, and is confirmed well within 2 s. */
#define BURST_DUE_SAMPLES (STARTS_TO_LOCK * INBAND_MESSAGE_SAMPLES + 2 * INBAND_RATE_HZ)
/* As long as an IVS usually waits for START. */
#define START_DUE_SAMPLES (5 * INBAND_RATE_HZ)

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

/* TS 26.269 5.2.1. As in its Annex C, the first SEND stands for the moment of connection. An IVS
 * detects a message when it accepts it, so no START counts before the lock. */
static void
add_timings (GstEcallResult *result, const MsdTransfer *transfer, CallRole role)
{
  gint64 decoded =
      transfer->delivered && role != CALL_ROLE_IVS ? transfer->msd.heard_sample : UNSEEN;

  set_span (result, "fom-s", transfer->first_burst, decoded);
  set_span (result, "psap-push-rtt-s", transfer->sends.first, decoded);
  set_span (result, "psap-pull-rtt-s", transfer->starts.first, decoded);
  set_span (result, "ivs-push-rtt-s", transfer->sends.first, transfer->hlacks.first_accepted);
  set_span (
      result, "ivs-pull-rtt-s", transfer->starts.first_accepted, transfer->hlacks.first_accepted);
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
  add_delivery (result, transfer, setup);
  call_content_judge_reading (result, &transfer->msd, transfer->turned, setup->tables);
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
  if (transfer->starts.first != UNSEEN)
    return "no burst answered START";
  return transfer->sends.first != UNSEEN ? "no burst followed SEND" : "no SEND or burst";
}

/* Whether a burst that was cut off had had two versions, more than a good line needs. */
static gboolean
had_time_to_decode (const MsdTransfer *transfer, gint64 now)
{
  return now - transfer->last_burst > inband_burst_samples (transfer->mode) / 4;
}

/* Whether the vehicle had no fair chance to begin its burst, or the PSAP to ask for it. */
static gboolean
ends_before_burst_is_due (const MsdTransfer *transfer, CallRole role, gint64 now)
{
  if (transfer->timer != INBAND_TIMEOUT_VERSIONS || transfer->first_burst != UNSEEN)
    return FALSE;
  if (transfer->starts.first != UNSEEN)
    return now - transfer->starts.first < BURST_DUE_SAMPLES ||
        (role == CALL_ROLE_MONITOR && transfer->starts.count < STARTS_TO_LOCK);
  return transfer->sends.first != UNSEEN && now - transfer->sends.first < START_DUE_SAMPLES;
}

static void
set_too_soon (GstEcallResult *result)
{
  gst_ecall_result_set_invalid (result,
      "The call ends before a burst is due: an IVS needs three STARTs, and time to answer. Let the "
      "stream run for longer.");
}

static void
judge_not_received (
    GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup, gint64 now)
{
  gboolean undecodable =
      transfer->burst_sufficed || (transfer->in_burst && had_time_to_decode (transfer, now));

  if (undecodable && setup->tables->stand_in)
    gst_ecall_result_set_invalid (result, "%s", transfer_explain_tables (setup));
  else if (transfer_first_answer (transfer) != UNSEEN)
    gst_ecall_result_set_invalid (result,
        "The PSAP acknowledged an MSD, but %s. Record the uplink too, on a channel of its own.",
        transfer->bursts > 0 ? "no burst decodes in this recording"
                             : "no burst is in the recording");
  else if (transfer->in_burst && !undecodable)
    gst_ecall_result_set_invalid (
        result, "The stream ends during a burst, before its MSD. Let it run for longer.");
  else if (transfer->nacks.count > 0 && transfer->bursts == 0)
    gst_ecall_result_set_invalid (result,
        "The PSAP was receiving a burst, but none is in the recording. Record the uplink too, on a "
        "channel of its own, and to the end of the call.");
  else if (ends_before_burst_is_due (transfer, setup->role, now))
    set_too_soon (result);
  else
    add_failure (result, transfer, why_no_msd (transfer), "MSD received");

  if (undecodable && !setup->tables->stand_in)
    gst_ecall_result_add_warning (
        result, "burst-undecodable", "%s", transfer_explain_tables (setup));
}

static void
judge_unacknowledged (GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup,
    const char *aim, gint64 now)
{
  gboolean sent = transfer->first_burst != UNSEEN;
  gint64 feedback = transfer_last_feedback (transfer);

  if (ends_before_burst_is_due (transfer, setup->role, now))
    set_too_soon (result);
  else if (sent && transfer->timer == INBAND_TIMEOUT_VERSIONS && feedback != UNSEEN &&
      now - feedback < (gint64) 3 * INBAND_MESSAGE_SAMPLES &&
      now - transfer->first_burst < inband_burst_samples (INBAND_MODE_FAST))
    gst_ecall_result_set_invalid (
        result, "The stream ends during the first burst, before its ACK. Let it run for longer.");
  else if (sent && transfer->nacks.count > 0 && !setup->tables->stand_in &&
      ecall_tables_leave_open (setup->tables, READING_INTERLEAVER))
    gst_ecall_result_set_invalid (result,
        "The PSAP heard the burst and did not acknowledge it, but this modem may be reading the "
        "interleaver the wrong way. Settle that with \"gst-ecall tables verify\" and \"gst-ecall "
        "tables keep\", and call again.");
  else
    add_failure (result, transfer, sent ? "no ACK" : "no START", aim);
}

static void
judge_sent (
    GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup, gint64 now)
{
  static const char aim[] = "MSD acknowledged";

  gst_ecall_result_set_condition (result, "at the IVS");
  if (!transfer->delivered) {
    judge_unacknowledged (result, transfer, setup, aim, now);
    return;
  }
  if (transfer->timer == INBAND_TIMEOUT_T6 ||
      (setup->settings.t6_ms > 0 && transfer->hlack == INBAND_NO_HLACK))
    add_failure (result, transfer, "no HLACK", aim);
  else
    add_check (result, "Transfer", aim, aim);
  add_delivery (result, transfer, setup);
}

static void
judge_heard (
    GstEcallResult *result, const MsdTransfer *transfer, const ModemSetup *setup, gint64 now)
{
  InbandWithhold withhold = setup->settings.withhold;

  if (transfer->delivered)
    judge_received (result, transfer, setup);
  else if (withhold != INBAND_WITHHOLD_START || transfer->timer != INBAND_TIMEOUT_VERSIONS)
    judge_not_received (result, transfer, setup, now);

  if (setup->role == CALL_ROLE_MONITOR && transfer->delivered)
    protocol_judge (result, transfer, now);
  if (withhold != INBAND_WITHHOLD_NONE)
    protocol_judge_withheld (result, transfer, withhold);
  if (setup->role == CALL_ROLE_MONITOR || withhold != INBAND_WITHHOLD_NONE)
    protocol_check_timers (result, transfer, &setup->settings, now);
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
    judge_sent (result, transfer, setup, now);
  else
    judge_heard (result, transfer, setup, now);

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
