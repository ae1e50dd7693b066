/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The structure of the speech sequences of P.501 clause 7.3. */
#pragma once

#include "sound.h"

/* All three sequences have 1699759 samples at 48 kHz. */
#define P1140_SPEECH_S (1699759 / 48000.0)
#define P1140_SPEECH_SEGMENTS 12

typedef struct {
  double start_s, end_s;
} P1140Segment;

/* 7.3.2 and 7.3.3: twelve sentences, by three male and three female voices in turn. */
extern const P1140Segment p1140_single_talk_segments[P1140_SPEECH_SEGMENTS];

/* 7.3.5: eight words, then four sentences. */
extern const P1140Segment p1140_competing_segments[P1140_SPEECH_SEGMENTS];

/* The segments whose bits are set in @chosen, each with a quarter of a second either side. */
P1140Sound p1140_speech_select (DspSignal sequence, const P1140Segment *segments, guint chosen);
