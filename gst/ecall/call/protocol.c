/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "protocol.h"

#include <inband/signals.h>
#include <math.h>

/* TS 26.267 7.1 */
#define MIN_ACKNOWLEDGEMENTS 5

/* Time enough for a PSAP to catch up with the monitor, and for its ACK to come back. */
#define ACK_GRACE_SAMPLES (3 * INBAND_RATE_HZ)
/* Five acknowledgements must be enough for an IVS (TS 26.269 5.2.6). The rest is for a round trip,
 * since the recording may be from the PSAP's end. */
#define STOP_LIMIT_S 2.8
/* Longer than any wait for a burst's next sync fragment. */
#define FRAGMENT_DUE_SAMPLES INBAND_RATE_HZ
/* A recording that has run this long before the burst would have its STARTs. */
#define LEAD_IN_SAMPLES ((STARTS_TO_LOCK + 1) * INBAND_MESSAGE_SAMPLES)

/* The usual values, which are unverified: they come from modem vendors. T8 is our choice. */
#define USUAL_T3_MS 2000
#define USUAL_T5_MS 5000
#define USUAL_T6_MS 5000
#define USUAL_T7_MS 20000
#define USUAL_T8_MS USUAL_T7_MS

static const char answer_check[] = "PSAP's answer", answer_aim[] = "acknowledged";
static const char request_check[] = "IVS's burst", request_aim[] = "after START";

static void
fail (GstEcallResult *result, const char *name, const char *found, const char *expected)
{
  gst_ecall_result_add_text_check (result, name, found, expected, TRUE, FALSE);
}

static void
ends_too_soon (GstEcallResult *result, const char *what)
{
  if (gst_ecall_result_get_verdict (result) != GST_ECALL_VERDICT_FAIL)
    gst_ecall_result_set_invalid (
        result, "The MSD arrived, but the recording ends before %s. Record for longer.", what);
}

/* Under the uplink, as in a mix or an echo, messages are missed, so their absence proves nothing.
 */
static gboolean
has_downlink_alone (const MsdTransfer *transfer)
{
  return transfer->channels[INBAND_DOWNLINK] != NO_CHANNEL &&
      transfer->channels[INBAND_DOWNLINK] != transfer->channels[INBAND_UPLINK];
}

static void
judge_request (GstEcallResult *result, const MsdTransfer *transfer)
{
  if (transfer->starts.count > 0 && transfer->starts.first < transfer->first_burst)
    gst_ecall_result_add_text_check (result, request_check, request_aim, request_aim, TRUE, TRUE);
  else if (transfer->first_burst >= LEAD_IN_SAMPLES && has_downlink_alone (transfer))
    fail (result, request_check, "without a START", request_aim);
}

/* Messages follow each other without a gap, so those missed in between count too. */
static int
series_length (const MessageSeries *series)
{
  if (series->count == 0)
    return 0;
  return 1 + (int) lround ((double) (series->last - series->first) / INBAND_MESSAGE_SAMPLES);
}

/* On a line that spoils messages, the first or the last may have been lost. */
static void
count_acknowledgements (GstEcallResult *result, const MsdTransfer *transfer, gint64 now)
{
  int count = MAX (series_length (&transfer->acks), series_length (&transfer->hlacks));
  gboolean enough = count >= MIN_ACKNOWLEDGEMENTS;
  gboolean over = now - transfer_last_feedback (transfer) >= (gint64) 3 * INBAND_MESSAGE_SAMPLES;

  if (enough || (over && has_downlink_alone (transfer)))
    gst_ecall_result_add_check (result, "PSAP's ACKs or HLACKs in a row", count, "",
        MIN_ACKNOWLEDGEMENTS, NAN,
        enough || !transfer->downlink_flawed || count < MIN_ACKNOWLEDGEMENTS - 2, enough);
}

/* An IVS cannot be blamed for going on after an answer that no IVS would take. */
static void
judge_stop (GstEcallResult *result, const MsdTransfer *transfer, gint64 now)
{
  double sent_s =
      call_seconds (MAX (transfer->uplink.last_sample - transfer_first_answer (transfer), 0));
  gboolean in_time = sent_s <= STOP_LIMIT_S;
  gboolean takeable =
      transfer->acks.first_accepted != UNSEEN || transfer->hlacks.first_accepted != UNSEEN;

  if (in_time && transfer->uplink.sending &&
      now - transfer->uplink.last_sample < FRAGMENT_DUE_SAMPLES) {
    ends_too_soon (result, "the IVS is heard to stop");
    return;
  }
  gst_ecall_result_add_check (result, "IVS sends on after the first acknowledgement", sent_s, "s",
      NAN, STOP_LIMIT_S, in_time || takeable, in_time);
  if (!in_time && !takeable)
    gst_ecall_result_withhold (result,
        "The IVS did not stop, but the acknowledgements in this recording are too few or too "
        "spoiled for an IVS to take.");
}

static void
judge_no_answer (GstEcallResult *result, const MsdTransfer *transfer, gint64 now)
{
  gint64 due = transfer->msd.heard_sample + ACK_GRACE_SAMPLES;

  if (transfer_last_refusal (transfer) > due)
    fail (result, answer_check, "went on asking for an MSD that decodes", answer_aim);
  else if (has_downlink_alone (transfer) && now <= due + INBAND_MESSAGE_SAMPLES)
    ends_too_soon (result, "the PSAP's answer is due");
  else if (has_downlink_alone (transfer) ||
      (transfer->has_spare_channel && transfer->uplink.last_sample > due))
    fail (result, answer_check, "none", answer_aim);
  else if (transfer->uplink.complete)
    gst_ecall_result_withhold (result,
        "The IVS sent all eight versions, so no acknowledgement stopped it. Record the downlink "
        "too, on a channel of its own, to see which side is at fault.");
  else if (transfer->has_spare_channel || transfer_last_feedback (transfer) != UNSEEN)
    gst_ecall_result_withhold (result,
        "No answer of the PSAP is in the recording. Record the downlink on a channel of its own.");
  else
    gst_ecall_result_add_warning (result, "downlink-unheard",
        "Only the uplink is in the recording, so the verdict covers the MSD and not the protocol.");
}

void
protocol_judge (GstEcallResult *result, const MsdTransfer *transfer, gint64 now)
{
  judge_request (result, transfer);
  if (transfer_first_answer (transfer) == UNSEEN) {
    judge_no_answer (result, transfer, now);
    return;
  }
  gst_ecall_result_add_text_check (result, answer_check, answer_aim, answer_aim, TRUE, TRUE);
  count_acknowledgements (result, transfer, now);
  judge_stop (result, transfer, now);
}

void
protocol_judge_withheld (
    GstEcallResult *result, const MsdTransfer *transfer, InbandWithhold withhold)
{
  if (withhold == INBAND_WITHHOLD_START && transfer->bursts > 0)
    fail (result, request_check, "without a START", request_aim);
  gst_ecall_result_withhold (result,
      "The PSAP kept back %s to test the IVS's timers, so the transfer could not be completed.",
      withhold == INBAND_WITHHOLD_START ? "START" : "ACK");
}

static double
limit_s (guint32 set_ms, guint32 usual_ms)
{
  return (set_ms > 0 ? set_ms : usual_ms) / 1000.0;
}

/* To a tenth of a second, since five SENDs last just as long as T3. A span that is still `running`
 * counts only once it is too long. */
static void
check_span (GstEcallResult *result, const char *name, gint64 from, gint64 to, gboolean running,
    double max_s)
{
  if (from == UNSEEN || to == UNSEEN || to < from)
    return;

  double span_s = round (10 * call_seconds (to - from)) / 10;

  if (!running || span_s > max_s)
    gst_ecall_result_add_check (result, name, span_s, "s", NAN, max_s, FALSE, span_s <= max_s);
}

void
protocol_check_timers (
    GstEcallResult *result, const MsdTransfer *transfer, const InbandSettings *settings, gint64 now)
{
  const MessageSeries *sends = &transfer->sends;
  gint64 answer = transfer_first_answer (transfer);
  double t5_s = limit_s (settings->t5_ms, USUAL_T5_MS),
         t6_s = limit_s (settings->t6_ms, USUAL_T6_MS);
  double t7_s = limit_s (settings->t7_ms, USUAL_T7_MS);

  if (sends->count > 0)
    check_span (result, "T3: IVS repeats SEND", sends->first, sends->last + INBAND_MESSAGE_SAMPLES,
        now - sends->last < (gint64) 2 * INBAND_MESSAGE_SAMPLES,
        limit_s (settings->t3_ms, USUAL_T3_MS));
  check_span (
      result, "T5: SEND to START", sends->first, transfer->starts.first_accepted, FALSE, t5_s);
  if (transfer->hlacks.count > 0)
    check_span (
        result, "T6: ACK to HLACK", transfer->acks.first, transfer->hlacks.first, FALSE, t6_s);
  else if (transfer->acks.count > 0 && !protocol_awaits_hlack (transfer, settings, now))
    gst_ecall_result_add_text_check (
        result, "T6: ACK to HLACK", "no HLACK", "an HLACK", FALSE, FALSE);
  if (answer != UNSEEN)
    check_span (result, "T7: burst to ACK", transfer->first_burst, answer, FALSE, t7_s);
  else if (transfer->bursts > 0 && (has_downlink_alone (transfer) || settings->withhold))
    check_span (result, "T7: IVS sends without ACK", transfer->first_burst,
        transfer->uplink.last_sample, now - transfer->uplink.last_sample < ACK_GRACE_SAMPLES, t7_s);
  if (transfer->delivered)
    check_span (result, "T8: START to MSD", transfer->starts.first, transfer->msd.heard_sample,
        FALSE, limit_s (settings->t8_ms, USUAL_T8_MS));
}

gboolean
protocol_awaits_hlack (const MsdTransfer *transfer, const InbandSettings *settings, gint64 now)
{
  return transfer->acks.count > 0 && transfer->hlacks.count == 0 &&
      call_seconds (now - transfer->acks.first - INBAND_MESSAGE_SAMPLES) <=
      limit_s (settings->t6_ms, USUAL_T6_MS);
}
