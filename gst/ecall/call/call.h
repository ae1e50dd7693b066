/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One call: runs the modem of its role, and tells of events and results. */
#pragma once

#include "setup.h"

typedef struct ModemCall ModemCall;

typedef struct {
  void (*event) (gpointer user, const GstStructure *event);
  /* `timed_out`: a timer that the user set has ended the transfer. */
  void (*result) (gpointer user, const GstEcallResult *result, gboolean timed_out);
  void (*warning) (gpointer user, const char *text);
  gpointer user;
} CallListener;

/* `setup` must outlive it. `origin_s` is the stream time of the first sample. NULL if memory is
 * short. */
ModemCall *modem_call_new (
    const ModemSetup *setup, int channels, double origin_s, CallListener listener);
void modem_call_free (ModemCall *call);

/* Takes a frame, of which `samples` are real and the rest padding. An IVS or a PSAP replaces it
 * with its own. */
void modem_call_process (ModemCall *call, gint16 *frame, int samples);

/* The operator of a PSAP asks for the MSD. */
void modem_call_request (ModemCall *call);

/* Whether a transfer has begun, and has no result yet. */
gboolean modem_call_is_busy (const ModemCall *call);

/* Whether an MSD has arrived whose result waits for the acknowledgements to end. */
gboolean modem_call_owes_result (const ModemCall *call);
/* Gives that result now. */
void modem_call_settle (ModemCall *call);

/* The stream has ended: gives the last events, and the result of an unfinished transfer. */
void modem_call_finish (ModemCall *call);
