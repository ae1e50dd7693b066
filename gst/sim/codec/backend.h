/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each family of codecs gives to speechcodec.c. */
#pragma once

#include "speechcodec.h"

typedef struct {
  /* Both NULL for a codec without state. `open` returns NULL if the library cannot start. */
  gpointer (*open) (int mode, gboolean dtx);
  void (*close) (gpointer state);
  void (*encode) (gpointer state, const gint16 *samples, SpeechFrame *frame);
  void (*decode) (gpointer state, const SpeechFrame *frame, gint16 *samples);
  void (*set_mode) (gpointer state, int mode); /* NULL for a codec with one mode */
} SpeechBackend;

extern const SpeechBackend speech_backend_linear;
extern const SpeechBackend speech_backend_g711;
extern const SpeechBackend speech_backend_gsm_fr;
extern const SpeechBackend speech_backend_amr;
extern const SpeechBackend speech_backend_amr_wb;
