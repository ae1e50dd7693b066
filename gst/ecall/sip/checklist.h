/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The lines of the checklist, and what the files that judge them share. */
#pragma once

#include "judge.h"

/* Each has the number that the manual gives it. */
typedef enum {
  SIP_LINE_REQUEST_URI = 1,
  SIP_LINE_TO,
  SIP_LINE_FLAGS,
  SIP_LINE_BODY,
  SIP_LINE_CONTENT_ID,
  SIP_LINE_DISPOSITION,
  SIP_LINE_MSD,
  SIP_LINE_MSD_VERSION,
  SIP_LINE_ACCEPT,
  SIP_LINE_RECV_INFO,
  SIP_LINE_CODECS,
  SIP_LINE_MEDIA,
  SIP_LINE_QUIET,
  SIP_LINE_UPDATE,
  SIP_LINE_NEW_MSD,
  SIP_LINE_NONSENSE,
  SIP_LINE_REFUSAL,
  SIP_LINE_INBAND,
  SIP_LINE_BYE_AND_CALL_BACK,
  SIP_LINE_TRANSPORT,
  SIP_LINE_ANSWER,
  SIP_LINE_ACK,
  SIP_LINE_BROKEN_MSD,
  SIP_LINE_REQUESTS,
} SipLine;

/* One result in the making. */
typedef struct {
  const SipLog *log;
  const SipRules *rules;
  GstEcallResult *result;
  GString *faults; /* of the line at hand */
  GString *misspellings;
} SipVerdict;

void sip_verdict_begin (SipVerdict *verdict, const SipLog *log, const SipRules *rules,
    const char *test, const char *clause, const char *title);
void sip_verdict_end (SipVerdict *verdict, GPtrArray *results);

/* Notes a fault against the line at hand. Every "%s" may be a peer's text. */
void sip_verdict_fault (SipVerdict *verdict, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* Adds the line's check, which holds if no fault was noted since the last one. */
void sip_verdict_close (SipVerdict *verdict, SipLine line);

/* The same, but a fault is only a warning, whatever the line's grade. */
void sip_verdict_close_mildly (SipVerdict *verdict, SipLine line);

/* Notes something that is accepted with a warning. */
void sip_verdict_misspelt (SipVerdict *verdict, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* For @what, which should have followed @cause and did not: a fault if there was time for it until
 * @until_s, and otherwise the pass is withheld. Returns whether it is a fault. */
gboolean sip_verdict_miss (
    SipVerdict *verdict, const char *what, const SipMessage *cause, double until_s);

/* These note the faults in how a message carries a block. */
void sip_verdict_inspect_body (SipVerdict *verdict, const SipMessage *message);
void sip_verdict_inspect_type (SipVerdict *verdict, const SipBlock *block);
void sip_verdict_inspect_reference (
    SipVerdict *verdict, const SipMessage *message, const SipBlock *block);
void sip_verdict_inspect_disposition (
    SipVerdict *verdict, const SipBlock *block, gboolean is_optional);
/* All of those. */
void sip_verdict_inspect_block (
    SipVerdict *verdict, const SipMessage *message, const SipBlock *block);
/* An INFO of the eCall's package, with all its blocks: RFC 8147 14.9.6. */
void sip_verdict_inspect_info (SipVerdict *verdict, const SipMessage *info);
void sip_verdict_inspect_package (
    SipVerdict *verdict, const SipMessage *message, const char *header);
/* That @request got a 2xx. Returns the final response, or NULL. */
const SipMessage *sip_verdict_inspect_response (SipVerdict *verdict, const SipMessage *request);

/* judge-invite.c, judge-ivs.c and judge-psap.c */
void sip_judge_invite (const SipLog *log, const SipRules *rules, GPtrArray *results);
void sip_judge_ivs (const SipLog *log, const SipRules *rules, GPtrArray *results);
void sip_judge_psap (const SipLog *log, const SipRules *rules, GPtrArray *results);

/* When the first BYE was sent, or else the end of the log. */
double sip_judge_hung_up_s (const SipLog *log);

/* RFC 8147 6: the refusals that may carry an ack. */
static inline gboolean
sip_status_is_busy (int status)
{
  return status == 486 || status == 600 || status == 603;
}
