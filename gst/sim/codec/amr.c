/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* AMR and AMR-WB through opencore-amr and vo-amrwbenc, with their own DTX and concealment. */
#include "config.h"

#include "backend.h"

#include <string.h>

#ifdef HAVE_AMRNB
#include <opencore-amrnb/interf_dec.h>
#include <opencore-amrnb/interf_enc.h>
#endif
#ifdef HAVE_AMRWB
#include <opencore-amrwb/dec_if.h>
#include <vo-amrwbenc/enc_if.h>
#endif

/* The libraries speak RFC 4867's storage format: a header byte, then the bits. */
#define STORED_FRAME_BYTES 64
#define HEADER_INDEX_SHIFT 3
#define HEADER_GOOD 0x04
#define INDEX_NO_DATA 15

typedef struct {
  void *encoder, *decoder;
  int mode, sid_index;
  gboolean dtx;
} Amr;

static void
frame_from_storage (const Amr *self, const guint8 *stored, int size, SpeechFrame *frame)
{
  int index = size > 0 ? stored[0] >> HEADER_INDEX_SHIFT & 15 : INDEX_NO_DATA;

  if (index == INDEX_NO_DATA) {
    frame->type = SPEECH_FRAME_NO_DATA;
    return;
  }
  frame->type = index == self->sid_index ? SPEECH_FRAME_SID : SPEECH_FRAME_SPEECH;
  frame->size = (gsize) size - 1;
  memcpy (frame->bytes, stored + 1, frame->size);
}

/* A bad frame goes in as "no data": the decoders conceal that in speech, and go on with their
 * comfort noise in a pause. */
static void
frame_to_storage (const Amr *self, const SpeechFrame *frame, guint8 *stored)
{
  int index = frame->type == SPEECH_FRAME_SID ? self->sid_index : self->mode;

  if (frame->bad || frame->type == SPEECH_FRAME_NO_DATA)
    index = INDEX_NO_DATA;
  stored[0] = (guint8) (index << HEADER_INDEX_SHIFT | HEADER_GOOD);
  memcpy (stored + 1, frame->bytes, STORED_FRAME_BYTES - 1);
}

static void
set_mode (gpointer state, int mode)
{
  ((Amr *) state)->mode = mode;
}

static gpointer
keep_if_started (Amr amr, GDestroyNotify close)
{
  Amr *self = g_memdup2 (&amr, sizeof amr);

  if (self->encoder && self->decoder)
    return self;
  close (self);
  return NULL;
}

#ifdef HAVE_AMRNB
static void
narrow_close (gpointer state)
{
  Amr *self = state;

  g_clear_pointer (&self->encoder, Encoder_Interface_exit);
  g_clear_pointer (&self->decoder, Decoder_Interface_exit);
  g_free (self);
}

static gpointer
narrow_open (int mode, gboolean dtx)
{
  return keep_if_started (
      (Amr){ Encoder_Interface_init (dtx), Decoder_Interface_init (), mode, 8, dtx }, narrow_close);
}

static void
narrow_encode (gpointer state, const gint16 *samples, SpeechFrame *frame)
{
  Amr *self = state;
  gint16 copy[SPEECH_NARROW_FRAME_SAMPLES];
  guint8 stored[STORED_FRAME_BYTES] = { 0 };

  /* The encoder filters its "const" input in place. */
  memcpy (copy, samples, sizeof copy);
  int size = Encoder_Interface_Encode (self->encoder, (enum Mode) self->mode, copy, stored, FALSE);
  frame_from_storage (self, stored, size, frame);
}

static void
narrow_decode (gpointer state, const SpeechFrame *frame, gint16 *samples)
{
  Amr *self = state;
  guint8 stored[STORED_FRAME_BYTES];

  frame_to_storage (self, frame, stored);
  Decoder_Interface_Decode (self->decoder, stored, samples, FALSE);
}

const SpeechBackend speech_backend_amr = { narrow_open, narrow_close, narrow_encode, narrow_decode,
  set_mode };
#endif

#ifdef HAVE_AMRWB
static void
wide_close (gpointer state)
{
  Amr *self = state;

  g_clear_pointer (&self->encoder, E_IF_exit);
  g_clear_pointer (&self->decoder, D_IF_exit);
  g_free (self);
}

static gpointer
wide_open (int mode, gboolean dtx)
{
  return keep_if_started ((Amr){ E_IF_init (), D_IF_init (), mode, 9, dtx }, wide_close);
}

static void
wide_encode (gpointer state, const gint16 *samples, SpeechFrame *frame)
{
  Amr *self = state;
  gint16 copy[SPEECH_MAX_FRAME_SAMPLES];
  guint8 stored[STORED_FRAME_BYTES] = { 0 };

  memcpy (copy, samples, sizeof copy);
  int size = E_IF_encode (self->encoder, self->mode, copy, stored, self->dtx);
  frame_from_storage (self, stored, size, frame);
}

static void
wide_decode (gpointer state, const SpeechFrame *frame, gint16 *samples)
{
  Amr *self = state;
  guint8 stored[STORED_FRAME_BYTES];

  frame_to_storage (self, frame, stored);
  D_IF_decode (self->decoder, stored, samples, _good_frame);
}

const SpeechBackend speech_backend_amr_wb = { wide_open, wide_close, wide_encode, wide_decode,
  set_mode };
#endif
