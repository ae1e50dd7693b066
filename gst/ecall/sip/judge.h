/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds a call against the checklist in docs/sip-checklist.md. */
#pragma once

#include "log.h"

#include <gst/ecall/report/truth.h>

/* What a lab may have to say about its set-up. */
typedef struct {
  gboolean is_behind_gateway; /* which may rewrite the Request-URI and the codecs */
  guint lowest_msd_version;
  double timeout_s;
} SipLeeway;

/* Installs a property for each field, with its offset as its id: see util/property.h. */
void sip_leeway_install (GObjectClass *klass, gsize offset, GParamFlags flags);

typedef struct {
  gboolean judges_ivs, judges_psap;
  SipLeeway leeway;
  const GstEcallMsdTruth *truth;
  guint attempt, tries; /* of the in-band fall-back: which one this call is, from 1, of how many */
} SipRules;

/* These add GstEcallResults to @results. */

/* What one message of the log shows by itself. Call it for each, as it comes. */
void sip_judge_message (
    const SipLog *log, const SipRules *rules, const SipMessage *message, GPtrArray *results);

/* All else, once the call is over. */
void sip_judge_end (const SipLog *log, const SipRules *rules, GPtrArray *results);

/* Whether the IVS had the whole time of TS 26.269 6.3 to begin its burst, and did not. */
gboolean sip_judge_missed_sync (const SipLog *log);
