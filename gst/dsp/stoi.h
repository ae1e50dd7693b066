/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short-time objective intelligibility: STOI (Taal, Hendriks, Heusdens and Jensen, 2011) and its
 * extended form ESTOI (Jensen and Taal, 2016). */
#pragma once

#include "samples.h"

#define DSP_STOI_BANDS 15
/* A score is the mean over segments of this many frames. */
#define DSP_STOI_SEGMENT_FRAMES 30
#define DSP_STOI_HOP_S 0.0128

/* The third-octave envelopes of a clean and a degraded signal, where the clean one is not silent.
 */
typedef struct {
  gsize n_frames;
  double (*clean)[DSP_STOI_BANDS];
  double (*degraded)[DSP_STOI_BANDS];
  double *times_s; /* of the frames' middles, in the signals */
} DspEnvelopes;

/* The signals are aligned, and have one length and one rate. */
DspEnvelopes *dsp_envelopes_new (DspSignal clean, DspSignal degraded);
void dsp_envelopes_free (DspEnvelopes *envelopes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (DspEnvelopes, dsp_envelopes_free)

static inline gsize
dsp_envelopes_count_segments (const DspEnvelopes *envelopes)
{
  return MAX (envelopes->n_frames + 1, DSP_STOI_SEGMENT_FRAMES) - DSP_STOI_SEGMENT_FRAMES;
}

/* The bands from @first up to @end, counted from 0. */
typedef struct {
  int first;
  int end;
} DspStoiBands;

#define DSP_STOI_AS_PUBLISHED ((DspStoiBands){ 0, DSP_STOI_BANDS })

/* NAN if there is no segment. @by_segment, if given, receives each segment's score. */
double dsp_stoi (const DspEnvelopes *envelopes, DspStoiBands bands);
double dsp_estoi (const DspEnvelopes *envelopes, DspStoiBands bands, double *by_segment);
