/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* TS 26.269 clause 6: does the IVS begin to send its MSD over a VoIP bearer? */
#pragma once

#include "modem.h"

#include <gst/ecall/report/result.h>
#include <gst/ecall/rtp/link.h>
#include <gst/ecall/util/work.h>

typedef struct {
  const ModemChoice *modems;
  RtpSettings rtp;
  gboolean time_warping; /* 6.4 in place of 6.3 */
  GSocket *socket; /* the PSAP's */
  GInetSocketAddress *peer;
  GSocket *simulated_ivs; /* bound to the peer's address; NULL for a real unit */
  char **trigger; /* the words of a program that places the call, or NULL */
} ImsSetup;

/* Calls until the PSAP hears a burst or the tries are spent. NULL if the test could not be made. */
GstEcallResult *ims_make_tries (
    const ImsSetup *setup, EcallWork *work, GCancellable *cancellable, GError **error);
