/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One channel's collected samples, and what has been worked out from them. Chained meters share a
 * store for as long as they see the same samples, which each of them checks. */
#pragma once

#include <gst/dsp/samples.h>
#include <gst/p1140/memo.h>

typedef struct EcallSampleStore EcallSampleStore;

EcallSampleStore *ecall_sample_store_new (void);
EcallSampleStore *ecall_sample_store_ref (EcallSampleStore *store);
void ecall_sample_store_unref (EcallSampleStore *store);

/* Puts every @step-th of @samples at @position, which is how much the caller has put there so far.
 * If another user has put other samples there, *@store becomes a copy. FALSE if memory runs out. */
gboolean ecall_sample_store_write (
    EcallSampleStore **store, gsize position, const float *samples, gsize step, gsize count);

/* The first @length samples, which stay where they are while the store lives. @memo holds what was
 * worked out from that very signal: an element between two meters may have changed the rate alone.
 */
DspSignal ecall_sample_store_freeze (
    EcallSampleStore *store, gsize length, guint rate_hz, P1140Memo **memo);
