/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The in-band modem on the voice bearer of a SIP call: TS 24.229 5.1.6.11.2, TS 26.269 clause 6. */
#pragma once

#include "log.h"

#include <gst/ecall/call/setup.h>

typedef enum {
  SIP_INBAND_WATCH, /* a PSAP that has the MSD: only hears whether the modem is used all the same */
  SIP_INBAND_AWAIT, /* silent until the other end begins */
  SIP_INBAND_BEGIN, /* a PSAP sends START, and an IVS sends SEND */
} SipInbandTask;

typedef struct SipInband SipInband;

/* It notes what it hears in @log, and adds events and results to @findings as GstStructure. The two
 * and @base must outlive it. @msd is an IVS's. NULL if memory is short. */
SipInband *sip_inband_new (const ModemSetup *base, CallRole role, SipInbandTask task, GBytes *msd,
    SipLog *log, double now_s, GQueue *findings);

/* Gives the result of an unfinished transfer. */
void sip_inband_free (SipInband *inband);

/* A frame at 8 kHz. Returns whether @sent must go out in place of the voice. */
gboolean sip_inband_process (SipInband *inband, const gint16 *heard, gint16 *sent);

gboolean sip_inband_is_busy (const SipInband *inband);
