/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* TS 26.269 5.2.4: signalling tones must not wake the IVS. */
#pragma once

#include "modem.h"

typedef struct {
  double duration_s;
  guint detections; /* frames in which the IVS reported a message or began to send */
  double first_detection_s;
  gboolean generated; /* our own tones, not the standard's file */
  char *fault; /* what a modem program did wrong, or NULL; free it */
} TonesOutcome;

/* Samples at 8 kHz, 16 bits, low byte first: those of the file, or with a NULL @path our own DTMF
 * and call-progress tones. */
GBytes *tones_load (const char *path, GError **error);

gboolean tones_play (GBytes *tones, const ModemChoice *modems, TonesOutcome *outcome,
    GCancellable *cancellable, GError **error);
