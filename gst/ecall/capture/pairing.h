/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which RTP streams make up one call. */
#pragma once

#include "ecalls.h"
#include "streams.h"

#define CAPTURE_DIRECTIONS 2

typedef struct {
  /* Of const RtpStream, one after another. The first direction is the caller's, where an INVITE
   * tells, and otherwise the one that began. A direction may have none. */
  GPtrArray *streams[CAPTURE_DIRECTIONS];
  gint64 first_us, last_us;
  const CapturedEcall *ecall; /* or NULL */
} CapturedCall;

/* With no streams yet. */
CapturedCall *captured_call_new (gint64 first_us, gint64 last_us);

/* The dialog of its streams, or NULL. */
const SipDialog *captured_call_get_dialog (const CapturedCall *call);

/* Gives an array of CapturedCall, by their start. With @ports, only the streams to these count, and
 * the port gives the direction. */
GPtrArray *pair_streams (const GPtrArray *streams, const guint16 *ports);
