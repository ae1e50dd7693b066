/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The log of a captured eCall, and what the capture leaves in doubt about it. */
#pragma once

#include <gst/ecall/sip/log.h>

typedef struct {
  /* Where the capture lacks the INVITE, an empty one stands in. */
  SipLog *log;
  GPtrArray *events; /* of GstStructure: every message, and the start of each RTP direction */
  GPtrArray *cut; /* those of the log's messages that lack their body */
  gboolean has_invite;
  double sound_s; /* when the first sample is. All times count from the call's first packet. */
  char *doubt; /* why something that is missing may have been sent, or NULL */
  gboolean is_misleading; /* even a fault in what is there may be the capture's */
} CapturedLog;

/* @sip is the property of ecallpcapsrc, and @account its message or NULL. An answer is overdue
 * after @timeout_s. */
CapturedLog *captured_log_new (
    const GstStructure *sip, const GstStructure *account, guint number, double timeout_s);
void captured_log_free (CapturedLog *captured);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CapturedLog, captured_log_free)
