/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GSM full rate through libgsm, which has neither DTX nor concealment.
 *
 * Lost frames are repeated and muted in the manner of TS 46.011's example. That text was not at
 * hand: the step of the muting and the silence frame are unverified. */
#include "backend.h"

#include <gsm.h>
#include <string.h>

#define MUTING_STEP 4 /* of the block amplitude, 0 to 63, so silence comes within 320 ms */
#define GRID_POSITIONS 4

/* The 76 parameters in the order of gsm_explode(). */
typedef struct {
  gsm_signal lag, ltp_gain, grid, amplitude, pulses[13];
} Subframe;

typedef struct {
  gsm_signal log_area_ratios[8];
  Subframe subframes[4];
} Parameters;

G_STATIC_ASSERT (sizeof (Parameters) == 76 * sizeof (gsm_signal));

typedef struct {
  gsm encoder, decoder;
  Parameters last;
  gboolean last_was_bad;
  GRand *grid_random;
} GsmFr;

static void
set_silence (Parameters *parameters)
{
  static const Subframe subframe = { 40, 0, 1, 0, { 3, 4, 3, 4, 4, 3, 3, 3, 3, 4, 4, 3, 3 } };

  *parameters =
      (Parameters){ { 42, 39, 21, 10, 9, 4, 3, 2 }, { subframe, subframe, subframe, subframe } };
}

static void
mute_one_step (GsmFr *self)
{
  gboolean audible = FALSE;

  for (gsize i = 0; i < G_N_ELEMENTS (self->last.subframes); i++) {
    Subframe *subframe = &self->last.subframes[i];

    audible |= subframe->amplitude > 0;
    subframe->amplitude = (gsm_signal) MAX (subframe->amplitude - MUTING_STEP, 0);
    subframe->grid = (gsm_signal) g_rand_int_range (self->grid_random, 0, GRID_POSITIONS);
  }
  if (!audible)
    set_silence (&self->last);
}

static void
gsm_fr_close (gpointer state)
{
  GsmFr *self = state;

  g_clear_pointer (&self->encoder, gsm_destroy);
  g_clear_pointer (&self->decoder, gsm_destroy);
  g_rand_free (self->grid_random);
  g_free (self);
}

static gpointer
gsm_fr_open (int mode, gboolean dtx)
{
  GsmFr *self = g_new0 (GsmFr, 1);

  self->encoder = gsm_create ();
  self->decoder = gsm_create ();
  self->grid_random = g_rand_new_with_seed (0);
  set_silence (&self->last);
  if (!self->encoder || !self->decoder)
    g_clear_pointer (&self, gsm_fr_close);
  return self;
}

static void
gsm_fr_encode (gpointer state, const gint16 *samples, SpeechFrame *frame)
{
  GsmFr *self = state;

  frame->size = sizeof (gsm_frame);
  gsm_encode (self->encoder, (gsm_signal *) samples, frame->bytes);
}

static void
gsm_fr_decode (gpointer state, const SpeechFrame *frame, gint16 *samples)
{
  GsmFr *self = state;
  gsm_signal *parameters = (gsm_signal *) &self->last;
  gsm_frame bytes;

  memcpy (bytes, frame->bytes, sizeof bytes);
  gboolean bad = frame->bad || gsm_explode (self->decoder, bytes, parameters) < 0;
  if (bad && self->last_was_bad)
    mute_one_step (self);
  self->last_was_bad = bad;

  gsm_implode (self->decoder, parameters, bytes);
  gsm_decode (self->decoder, bytes, samples);
}

const SpeechBackend speech_backend_gsm_fr = { gsm_fr_open, gsm_fr_close, gsm_fr_encode,
  gsm_fr_decode };
