/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The eCalls among the SIP messages of a capture, each message once. */
#pragma once

#include "sipmessages.h"

/* The first copy that was captured, which is the nearest to its sender. */
typedef struct {
  gint64 time_us;
  CaptureFlow flow;
  GBytes *bytes; /* of one that is cut, the headers alone */
  SipMessage *message;
  char *call_id; /* printable */
  char *from_tag, *to_tag, *from_uri; /* "" where absent */
  gboolean is_cut, follows_gap;
  gboolean is_of_caller; /* its request was the caller's */
  gboolean is_repeated; /* its sender sent it again */
  gboolean is_altered; /* a copy has other MSD or control parts */
} EcallMessage;

typedef struct {
  GPtrArray *messages; /* of EcallMessage, by time; never empty */
  gboolean has_invite; /* as its first message; without it, the first From stands for the caller */
  gboolean is_too_long; /* messages are left out */
  gboolean has_audio; /* for whoever finds its RTP to set */
} CapturedEcall;

static inline const EcallMessage *
captured_ecall_at (const CapturedEcall *ecall, guint index)
{
  return ecall->messages->pdata[index];
}

typedef struct EcallCollector EcallCollector;

EcallCollector *ecall_collector_new (void);
void ecall_collector_free (EcallCollector *collector);

/* Keeps a message if it, or an earlier one with its Call-ID, has a mark of an eCall. */
void ecall_collector_take (EcallCollector *collector, const CapturedSip *captured);

/* Roughly how much memory it takes. */
gsize ecall_collector_get_bytes (const EcallCollector *collector);

/* Gives the CapturedEcalls by their start, with is_from_ivs set in each message. They borrow from
 * @collector. Call it once, after the last message. */
GPtrArray *ecall_collector_finish (EcallCollector *collector);
