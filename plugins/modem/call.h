/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One stream through ecallmodem: runs the modem of its role, and tells of events and results. */
#pragma once

#include "settings.h"

typedef struct Call Call;

typedef struct {
  void (*event) (gpointer user, const GstStructure *event);
  /* `timed_out`: a timer that the user set has ended the transfer. */
  void (*result) (gpointer user, const GstEcallResult *result, gboolean timed_out);
  void (*warning) (gpointer user, const char *text);
  gpointer user;
} CallListener;

/* `setup` must outlive it. `origin_s` is the stream time of the first sample. NULL if memory is
 * short. */
Call *call_new (const ModemSetup *setup, int channels, double origin_s, CallListener listener);
void call_free (Call *call);

/* Takes a frame, of which `samples` are real and the rest padding. An IVS or a PSAP replaces it
 * with its own. */
void call_process (Call *call, gint16 *frame, int samples);

/* The operator of a PSAP asks for the MSD. */
void call_request (Call *call);

/* Whether an MSD has arrived whose result waits for the acknowledgements to end. */
gboolean call_owes_result (const Call *call);
/* Gives that result now. */
void call_settle (Call *call);

/* The stream has ended: gives the last events, and the result of an unfinished transfer. */
void call_finish (Call *call);
