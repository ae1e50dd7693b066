/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds both ends of a captured eCall against the SIP checklist. */
#pragma once

#include <gst/ecall/sip/judge.h>

typedef struct {
  const GstStructure *sip; /* the property of ecallpcapsrc */
  const GstStructure *account; /* its message; NULL if the call has no sound */
  gboolean hears_both; /* the monitor listened to both directions */
  guint number;
  const char *modem; /* the fragment whose expect- properties hold for every MSD */
  SipLeeway leeway;
} CapturedSipCall;

/* @heard has the monitor's results and events, as GstStructure. This adds those of SIP and RTP, and
 * puts all in the order of time, which then counts from the call's first packet. */
gboolean captured_sip_call_judge (const CapturedSipCall *call, GPtrArray *heard, GError **error);
