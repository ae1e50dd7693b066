/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A signal that owns its samples, and the edits that test signals are made with. */
#pragma once

#include <gst/dsp/filter.h>

typedef struct {
  float *samples;
  gsize length;
  guint rate_hz;
} P1140Sound;

/* Silence, of one sample or more. */
P1140Sound p1140_sound_new (double duration_s, guint rate_hz);
P1140Sound p1140_sound_resample (DspSignal signal, guint rate_hz);
void p1140_sound_clear (P1140Sound *sound);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (P1140Sound, p1140_sound_clear)

static inline DspSignal
p1140_sound_view (P1140Sound sound)
{
  return (DspSignal){ sound.samples, sound.length, sound.rate_hz };
}

/* A part of @sound that shares its samples, cut to what exists. Its length depends on
 * @duration_s alone. */
P1140Sound p1140_sound_part (P1140Sound sound, double start_s, double duration_s);

/* Fills @sound with @cycle, from its sample @first on and starting over at its end. */
void p1140_sound_fill (P1140Sound sound, DspSignal cycle, gsize first);

/* These filter with no phase shift, and replace the samples. */
void p1140_sound_filter (P1140Sound *sound, DspGainFunc gain_db, gconstpointer data);
void p1140_sound_shape (P1140Sound *sound, DspCurve gain_db);
void p1140_sound_equalise (P1140Sound *sound, DspCurve response_db);

void p1140_sound_scale (P1140Sound sound, double factor);

/* To an RMS of 1, unless it is silent. */
void p1140_sound_normalise (P1140Sound sound);

/* These take the click out of an end. */
void p1140_sound_fade_in (P1140Sound sound);
void p1140_sound_fade_out (P1140Sound sound);

double p1140_sound_peak (P1140Sound sound);
