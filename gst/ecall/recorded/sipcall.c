/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sipcall.h"

#include "siplog.h"

#include <gst/ecall/bench/pipeline.h>
#include <gst/ecall/call/properties.h>
#include <gst/ecall/call/transfer.h>
#include <gst/ecall/report/fields.h>
#include <gst/ecall/sip/checklist.h>
#include <inband/signals.h>
#include <math.h>

/* A PSAP that sends no START for this long has stopped asking. */
#define ASKING_PAUSE_S 2.0

typedef struct {
  const CapturedSipCall *call;
  CapturedLog *captured;
  SipRules rules;
  GPtrArray *results; /* of GstEcallResult */
} SipCallJudge;

static ModemSetup *
load_setup (const char *fragment, GError **error)
{
  g_autoptr (EcallPipeline) modem = ecall_pipeline_new (fragment, error);
  MsdProperties properties = { NULL };

  if (!modem)
    return NULL;
  if (GST_IS_BIN (modem->element)) {
    g_set_error (error, GST_ECALL_ERROR, GST_ECALL_ERROR_SETTING,
        "--modem takes only properties, as PROPERTY=VALUE with blanks between them");
    return NULL;
  }
  g_object_get (modem->element, "expect-vin", &properties.expect_vin, "expect-time",
      &properties.expect_time, "expect-latitude", &properties.expect_latitude, "expect-longitude",
      &properties.expect_longitude, "tables-location", &properties.tables_location, NULL);

  ModemSetup *setup = msd_properties_new_setup (G_OBJECT (modem->element), &properties, error);
  msd_properties_clear (&properties);
  return setup;
}

/* The time for a burst runs only while the PSAP keeps asking. After a pause it begins anew, unless
 * the outcome is settled. */
static void
note_start (SipLog *log, double time_s)
{
  if (time_s - log->inband_end_s > ASKING_PAUSE_S) {
    if (!isnan (log->inband_sync_s) || log->inband_end_s - log->inband_start_s >= SIP_SYNC_LIMIT_S)
      return;
    log->inband_start_s = time_s;
  }
  log->inband_end_s = time_s + call_seconds (INBAND_MESSAGE_SAMPLES);
}

static void
take_modem_event (CapturedLog *captured, GstStructure *event)
{
  const char *kind = ecall_field_text (event, "event");
  const double time_s = ecall_field_number (event, "time-s") + captured->sound_s;

  ecall_field_set_number (event, "time-s", time_s);
  ecall_field_set_number (
      event, "heard-s", ecall_field_number (event, "heard-s") + captured->sound_s);
  gst_structure_set (event, "call", G_TYPE_INT, (int) captured->log->number, NULL);
  sip_log_note_inband (captured->log, event);
  if (g_str_equal (kind, "start"))
    note_start (captured->log, time_s);
  else if (g_str_equal (kind, "nack") || g_str_equal (kind, "ack"))
    captured->log->inband_doubt = "the PSAP's answers show that it heard one";
}

static const char *
find_inband_doubt (const SipCallJudge *self)
{
  const GstStructure *account = self->call->account;
  g_autoptr (GList) warnings = account ? ecall_field_list (account, "warnings") : NULL;

  if (!account)
    return "the capture has no audio of this call that can be decoded";
  for (const GList *item = warnings; item; item = item->next) {
    if (ecall_field_flag (item->data, "hides-signal"))
      return "the capture lacks part of the audio";
  }
  return self->call->hears_both ? NULL : "only one direction was listened to";
}

static void
add_withheld (const SipCallJudge *self, const char *test, const char *title, const char *reason)
{
  SipVerdict verdict;

  sip_verdict_begin (&verdict, self->captured->log, &self->rules, test, "RFC 8147 6", title);
  gst_ecall_result_set_withheld (verdict.result, reason);
  sip_verdict_end (&verdict, self->results);
}

static void
judge_message (const SipCallJudge *self, const SipMessage *message)
{
  const CapturedLog *captured = self->captured;
  const gboolean is_invite = message == sip_log_invite (captured->log);

  if (is_invite && !captured->has_invite)
    add_withheld (self, "invite", "INVITE of the IVS",
        "The capture lacks the INVITE, so only later MSDs are judged. Capture the call from its "
        "start, and with no filter on ports, which would drop the fragments of a large message.");
  else if (!g_ptr_array_find (captured->cut, message, NULL))
    sip_judge_message (captured->log, &self->rules, message, self->results);
  else if (is_invite && message->is_from_ivs)
    add_withheld (self, "invite", "INVITE of the IVS", captured->doubt);
}

/* What a live IVS would count as a broken bench is here only a call that did not reach a PSAP. */
static gboolean
has_reached_psap (const SipLog *log)
{
  const SipMessage *answer = sip_log_find_response (log, sip_log_invite (log));

  return sip_log_is_call_back (log) ||
      (answer && !sip_status_is_challenge (answer->status) && answer->status / 100 != 3 &&
          answer->status != 487);
}

/* RFC 8147 6 and TS 26.269 6.3: a PSAP behind a gateway, or one that tests the fall-back, gives no
 * positive ack on purpose. A capture shows that by its STARTs. */
static gboolean
has_chosen_inband (const SipLog *log)
{
  const SipMessage *answer = sip_log_find_response (log, sip_log_invite (log));
  const SipBlock *msd = sip_message_get_block (sip_log_invite (log), SIP_BLOCK_MSD);

  return sip_log_falls_back (log) && !isnan (log->inband_start_s) &&
      (!sip_message_get_block (answer, SIP_BLOCK_CONTROL) ||
          (msd && !msd->msd_fault && sip_message_get_ack (answer, msd) == SIP_FLAG_FALSE));
}

static void
add_inband_psap (const SipCallJudge *self)
{
  SipVerdict verdict;

  sip_verdict_begin (
      &verdict, self->captured->log, &self->rules, "answer", "RFC 8147", "Conduct of the PSAP");
  gst_ecall_result_add_warning (verdict.result, "psap-inband",
      "The PSAP did not confirm an MSD in SIP, and asked for it in-band. That is right for a PSAP "
      "without eCall over IMS, and for a test of the fall-back, so its SIP is not judged.");
  sip_verdict_end (&verdict, self->results);
}

static void
warn_of_audio (const SipCallJudge *self, GstEcallResult *result)
{
  const SipLog *log = self->captured->log;
  const GstStructure *account = self->call->account;
  g_autoptr (GList) warnings = account ? ecall_field_list (account, "warnings") : NULL;

  for (const GList *item = warnings; item; item = item->next)
    gst_ecall_result_add_warning (result, ecall_field_text (item->data, "code"), "%s",
        ecall_field_text (item->data, "message"));
  if (!account && sip_message_is_success (sip_log_find_response (log, sip_log_invite (log))))
    gst_ecall_result_add_warning (result, "audio-not-read",
        "The in-band modem was not listened for, because %s.",
        ecall_field_text (self->call->sip, "no-audio"));
}

/* Our doubt is never the unit's fault, and never its pass. */
static void
qualify (const SipCallJudge *self, GstEcallResult *result)
{
  const char *doubt = self->captured->doubt, *test = gst_ecall_result_get_test (result);

  if (g_str_equal (test, "call") || g_str_equal (test, "inband"))
    warn_of_audio (self, result);
  if (!doubt)
    return;
  gst_ecall_result_add_warning (result, "sip-incomplete", "%s", doubt);
  gst_ecall_result_set_withheld (result, doubt);
  if (self->captured->is_misleading &&
      gst_ecall_result_get_verdict (result) == GST_ECALL_VERDICT_FAIL)
    gst_ecall_result_set_invalid (
        result, "This seems to fail, but the capture may be the cause. %s", doubt);
}

static void
judge_end (SipCallJudge *self)
{
  const SipLog *log = self->captured->log;
  const guint first = self->results->len;

  self->rules.judges_psap = has_reached_psap (log) && !has_chosen_inband (log);
  if (self->captured->doubt)
    self->rules.leeway.timeout_s = INFINITY;
  sip_judge_end (log, &self->rules, self->results);
  if (has_chosen_inband (log))
    add_inband_psap (self);
  else if (!self->rules.judges_psap)
    add_withheld (self, "answer", "Conduct of the PSAP",
        "The capture has no answer from a PSAP: it ends first, or the call was cancelled, "
        "redirected or asked for a password.");
  for (guint i = first; i < self->results->len; i++)
    qualify (self, self->results->pdata[i]);
}

/* Moves the results so far to @heard, before the index @at or with -1 to its end. */
static void
hand_over (const SipCallJudge *self, GPtrArray *heard, int at)
{
  for (guint i = 0; i < self->results->len; i++)
    g_ptr_array_insert (heard, at < 0 ? at : at + (int) i,
        gst_structure_copy (gst_ecall_result_get_structure (self->results->pdata[i])));
  g_ptr_array_set_size (self->results, 0);
}

/* Results have no time, and keep their order before the events. */
static int
compare_times (gconstpointer a, gconstpointer b)
{
  const double first_s = fmax (ecall_field_number (*(GstStructure *const *) a, "time-s"), -1);
  const double second_s = fmax (ecall_field_number (*(GstStructure *const *) b, "time-s"), -1);

  return (first_s > second_s) - (first_s < second_s);
}

static void
take_heard (CapturedLog *captured, GPtrArray *heard)
{
  for (guint i = 0; i < heard->len; i++) {
    if (gst_structure_has_name (heard->pdata[i], GST_ECALL_MODEM_EVENT_NAME))
      take_modem_event (captured, heard->pdata[i]);
    else
      gst_structure_set (ecall_field_ensure_structure (heard->pdata[i], "details"), "call",
          G_TYPE_INT, (int) captured->log->number, NULL);
  }
}

gboolean
captured_sip_call_judge (const CapturedSipCall *call, GPtrArray *heard, GError **error)
{
  g_autoptr (ModemSetup) setup = load_setup (call->modem, error);

  if (!setup)
    return FALSE;

  g_autoptr (CapturedLog) captured =
      captured_log_new (call->sip, call->account, call->number, call->leeway.timeout_s);
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  SipCallJudge self = { call, captured, { TRUE, TRUE, call->leeway, setup->truth, 1, 1 }, results };
  SipLog *log = captured->log;

  log->inband_doubt = find_inband_doubt (&self);
  take_heard (captured, heard);
  judge_message (&self, sip_log_invite (log));
  hand_over (&self, heard, 0);
  for (guint i = 1; i < log->messages->len; i++)
    judge_message (&self, sip_log_at (log, i));
  if (captured->has_invite)
    judge_end (&self);
  hand_over (&self, heard, -1);
  for (guint i = 0; i < captured->events->len; i++)
    g_ptr_array_add (heard, gst_structure_copy (captured->events->pdata[i]));
  g_ptr_array_sort (heard, compare_times);
  return TRUE;
}
