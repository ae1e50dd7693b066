/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checklist.h"

#include <gst/ecall/util/number.h>

#define MAX_FAULT_BYTES 400
#define MAX_FAULTS_BYTES 1200

/* Which lines fail a unit and which only warn is our own grading. Line 17 is unverified: that
 * clause of RFC 3261 was not at hand. */
static const struct {
  const char *name, *source, *expected;
  const char *warning; /* its code, where a fault is no failure */
  gboolean is_binding;
} lines[] = {
  [SIP_LINE_REQUEST_URI] = { "Request-URI", "TS 24.229 5.1.6.11.2, RFC 8147 7", "an eCall URN",
      "uri-rewritten", TRUE },
  [SIP_LINE_TO] = { "To header", "TS 34.229-1 A.2.1", "the same URN", "to-differs" },
  [SIP_LINE_FLAGS] = { "URN against the MSD's flags", "TS 24.229 5.1.6.11.1", "they agree", NULL,
      TRUE },
  [SIP_LINE_BODY] = { "Body", "RFC 8147 6", "SDP, one MSD", NULL, TRUE },
  [SIP_LINE_CONTENT_ID] = { "Reference to the MSD", "RFC 8147 6", "in Call-Info", NULL, TRUE },
  [SIP_LINE_DISPOSITION] = { "Disposition of the MSD", "RFC 8147 6", "optional", NULL, TRUE },
  [SIP_LINE_MSD] = { "MSD", "RFC 8147 5, 14.3", "decodes", NULL, TRUE },
  [SIP_LINE_MSD_VERSION] = { "MSD version", "EU 2024/1180 Art. 1", "new enough", NULL, TRUE },
  [SIP_LINE_ACCEPT] = { "Accept header", "TS 34.229-1 A.2.1", "control type", NULL, TRUE },
  [SIP_LINE_RECV_INFO] = { "Recv-Info header", "RFC 8147 14.9", "the package", NULL, TRUE },
  [SIP_LINE_CODECS] = { "Codecs offered", "TS 34.229-1 C.22", "AMR or AMR-WB", "no-amr", TRUE },
  [SIP_LINE_MEDIA] = { "ACK and voice", "TS 34.229-5 11.1", "RTP both ways", NULL, TRUE },
  [SIP_LINE_QUIET] = { "After the ack", "RFC 8147 6, 9", "no unasked MSD", "unasked-msd" },
  [SIP_LINE_UPDATE] = { "MSD on request", "RFC 8147 6, 14.9.6", "200, then MSD", NULL, TRUE },
  [SIP_LINE_NEW_MSD] = { "New MSD", "EN 15722", "next in turn", "msd-not-new" },
  [SIP_LINE_NONSENSE] = { "Unknown request", "RFC 8147 9.1.1.2", "refused", NULL, TRUE },
  [SIP_LINE_REFUSAL] = { "After a refusal", "RFC 3261 17.1.1.3", "ACK", "no-ack" },
  [SIP_LINE_INBAND] = { "In-band fall-back", "TS 24.229 5.1.6.11.2, TS 26.269 6.3",
      "burst in " G_STRINGIFY (SIP_SYNC_LIMIT_S) " s", "try-failed", TRUE },
  [SIP_LINE_BYE_AND_CALL_BACK] = { "BYE and call-back", "TS 34.229-5 11.1, TS 23.167 N", "answered",
      NULL, TRUE },
  [SIP_LINE_TRANSPORT] = { "Transport", "RFC 3261 18.1.1", "TCP if large", "large-udp" },
  [SIP_LINE_ANSWER] = { "Final response", "RFC 8147 6, 9.1.1", "control part", NULL, TRUE },
  [SIP_LINE_ACK] = { "Ack of the MSD", "RFC 8147 6, 9.1.1.1", "right ack", NULL, TRUE },
  [SIP_LINE_BROKEN_MSD] = { "Broken MSD", "RFC 8147 6, RFC 7852 6", "negative ack", "broken-msd" },
  [SIP_LINE_REQUESTS] = { "Requests", "RFC 8147 9, 14.9, RFC 6086 5.2.3", "well formed", NULL,
      TRUE },
};

void
sip_verdict_begin (SipVerdict *verdict, const SipLog *log, const SipRules *rules, const char *test,
    const char *clause, const char *title)
{
  g_autofree char *condition =
      g_strdup_printf ("call %u%s", log->number, sip_log_is_call_back (log) ? ", a call-back" : "");

  *verdict = (SipVerdict){ log, rules, gst_ecall_result_new ("ecallsip", test, NULL, clause),
    g_string_new (NULL), g_string_new (NULL) };
  gst_ecall_result_set_title (verdict->result, title);
  gst_ecall_result_set_condition (verdict->result, condition);
  gst_ecall_result_set_details (verdict->result, "call", G_TYPE_INT, (int) log->number, NULL);
}

void
sip_verdict_end (SipVerdict *verdict, GPtrArray *results)
{
  if (verdict->misspellings->len > 0)
    gst_ecall_result_add_warning (verdict->result, "misspelt",
        "This differs from RFC 8147, as 3GPP's test tables do in places, and a strict peer may "
        "refuse it: %s.",
        verdict->misspellings->str);
  g_string_free (verdict->faults, TRUE);
  g_string_free (verdict->misspellings, TRUE);
  g_ptr_array_add (results, verdict->result);
}

static void append_once (GString *list, const char *format, va_list arguments) G_GNUC_PRINTF (2, 0);

static void
append_once (GString *list, const char *format, va_list arguments)
{
  char text[MAX_FAULT_BYTES];

  g_vsnprintf (text, sizeof text, format, arguments);
  for (char *at = text; *at; at++)
    *at = g_ascii_isprint (*at) ? *at : '?';
  if (list->len < MAX_FAULTS_BYTES && !strstr (list->str, text))
    g_string_append_printf (list, "%s%s", list->len ? "; " : "", text);
}

void
sip_verdict_fault (SipVerdict *verdict, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  append_once (verdict->faults, format, arguments);
  va_end (arguments);
}

void
sip_verdict_misspelt (SipVerdict *verdict, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  append_once (verdict->misspellings, format, arguments);
  va_end (arguments);
}

static void
close_line (SipVerdict *verdict, SipLine line, gboolean is_binding)
{
  const gboolean is_ok = verdict->faults->len == 0;
  g_autofree char *name =
      g_strdup_printf ("%d. %s (%s)", line, lines[line].name, lines[line].source);

  gst_ecall_result_add_text_check (verdict->result, name, is_ok ? "yes" : verdict->faults->str,
      lines[line].expected, is_binding, is_ok);
  if (!is_ok && !is_binding)
    gst_ecall_result_add_warning (
        verdict->result, lines[line].warning, "%s: %s.", name, verdict->faults->str);
  g_string_truncate (verdict->faults, 0);
}

void
sip_verdict_close (SipVerdict *verdict, SipLine line)
{
  close_line (verdict, line, lines[line].is_binding);
}

void
sip_verdict_close_mildly (SipVerdict *verdict, SipLine line)
{
  close_line (verdict, line, FALSE);
}

gboolean
sip_verdict_miss (SipVerdict *verdict, const char *what, const SipMessage *cause, double until_s)
{
  const double timeout_s = verdict->rules->leeway.timeout_s;

  if (until_s - cause->time_s >= timeout_s) {
    sip_verdict_fault (verdict, "no %s within %s s", what, ecall_rounded (timeout_s, 3).text);
    return TRUE;
  }
  gst_ecall_result_withhold (verdict->result,
      "The call or its record ends before the %s was overdue. Let it last longer.", what);
  return FALSE;
}

double
sip_judge_hung_up_s (const SipLog *log)
{
  for (guint i = 0; i < log->messages->len; i++) {
    if (sip_message_is_request (sip_log_at (log, i), "BYE"))
      return sip_log_at (log, i)->time_s;
  }
  return log->end_s;
}
