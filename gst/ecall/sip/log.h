/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of one call, live or from a capture. The checklist reads nothing else. */
#pragma once

#include "message.h"

#include <gst/gst.h>

/* What a PSAP of ours means to do in a call. */
typedef enum {
  SIP_STEP_REQUEST_MSD = 1 << 0,
  SIP_STEP_REQUEST_NONSENSE = 1 << 1,
} SipSteps;

/* A time that never came is NAN. */
typedef struct {
  guint number; /* from 1 */
  GPtrArray *messages; /* of SipMessage, the INVITE first, and without repeats */
  SipSteps steps;
  char *failure; /* why our own INVITE got no answer, or NULL */
  double end_s; /* up to when an answer would have been seen */

  char *codec; /* NULL if none was agreed, or it is not known */
  gboolean knows_rtp; /* a missing stream was not sent */
  guint packets_from_ivs, packets_from_psap;

  gboolean heard_inband; /* from the IVS */
  double inband_start_s, inband_sync_s, inband_end_s; /* first START, first burst, last listening */
  const char *inband_doubt; /* why a missing burst says nothing of the unit, or NULL */
} SipLog;

SipLog *sip_log_new (guint number);
void sip_log_free (SipLog *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SipLog, sip_log_free)

static inline const SipMessage *
sip_log_at (const SipLog *log, guint index)
{
  return log->messages->pdata[index];
}

static inline const SipMessage *
sip_log_invite (const SipLog *log)
{
  return sip_log_at (log, 0);
}

/* The PSAP made the call. */
static inline gboolean
sip_log_is_call_back (const SipLog *log)
{
  return !sip_log_invite (log)->is_from_ivs;
}

/* The final response to @request, or NULL. */
const SipMessage *sip_log_find_response (const SipLog *log, const SipMessage *request);

/* The first such request of one end that comes after @after, or NULL. */
const SipMessage *sip_log_find_request (
    const SipLog *log, const SipMessage *after, const char *method, gboolean is_from_ivs);

/* The IVS's INFO with what the requests in the PSAP's @info ask for, or with their refusal. */
const SipMessage *sip_log_find_reply (const SipLog *log, const SipMessage *info);

/* Whether the INVITE was answered with a positive ack of its MSD. */
gboolean sip_log_is_acknowledged (const SipLog *log);

/* Whether the IVS must now use the in-band modem: TS 24.229 5.1.6.11.2. */
gboolean sip_log_falls_back (const SipLog *log);

/* Takes what an ecall-modem event of this call tells. */
void sip_log_note_inband (SipLog *log, const GstStructure *event);

/* An ecall-modem structure whose `event` is @kind: "sip" or "rtp". */
GstStructure *sip_log_new_event (
    const SipLog *log, const char *kind, gboolean is_from_ivs, double time_s, const char *text);
GstStructure *sip_log_new_message_event (const SipLog *log, const SipMessage *message);
