/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One channel's collected samples, and what has been worked out from them. Chained meters share a
 * tape for as long as they see the same samples, which each of them checks. */
#pragma once

#include <gst/dsp/samples.h>
#include <gst/p1140/memo.h>

typedef struct EcallTape EcallTape;

EcallTape *ecall_tape_new (void);
EcallTape *ecall_tape_ref (EcallTape *tape);
void ecall_tape_unref (EcallTape *tape);

/* Puts @samples at @position, which is how much the caller has put there so far. If another user
 * has put other samples there, *@tape becomes a copy. FALSE if memory runs out. */
gboolean ecall_tape_write (EcallTape **tape, gsize position, const float *samples, gsize count);

/* The first @length samples, which stay where they are while the tape lives. */
const float *ecall_tape_freeze (EcallTape *tape, gsize length, P1140Memo **memo);
