/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One test sequence of TS 26.269 Annex A: what it holds, and how our modem does on it. */
#pragma once

#include <glib.h>
#include <inband/modem.h>

typedef struct {
  gint16 *samples;
  int length;
  GArray *signals; /* an InbandEvent for each message and burst, in the order of their starts */
  gboolean has_msd;
  InbandEvent msd; /* the first */
} ReferenceSequence;

/* `pcm` is 16-bit samples, low byte first. NULL if memory is short. */
ReferenceSequence *sequence_new (GBytes *pcm, const InbandTables *tables);
void sequence_free (ReferenceSequence *sequence);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ReferenceSequence, sequence_free)

/* Samples that differ. The tones are counted apart, since their phase is unverified. */
typedef struct {
  int in_tones, elsewhere;
  int first; /* the first one elsewhere, else the first in a tone, else -1 */
} SequenceDifferences;

/* Sends the sequence's messages and bursts at its own times, and compares every sample. */
SequenceDifferences sequence_compare (const ReferenceSequence *sequence, const InbandTables *tables,
    const guint8 msd[INBAND_PAYLOAD_BYTES]);

/* How far an IVS gets when the sequence is played to it. */
typedef struct {
  gboolean sent, acknowledged;
  int hlack;
} IvsProgress;

IvsProgress sequence_play_to_ivs (const ReferenceSequence *sequence, const InbandTables *tables);

/* Whether a PSAP gets an MSD from the sequence. */
gboolean sequence_play_to_psap (const ReferenceSequence *sequence, const InbandTables *tables,
    guint8 msd[INBAND_PAYLOAD_BYTES]);

/* The MSDs of a campaign file, 140 bytes each: every word of 280 hexadecimal digits, in turn. */
GByteArray *sequence_find_msds (const char *text);
