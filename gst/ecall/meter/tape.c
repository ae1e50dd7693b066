/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tape.h"

#include <string.h>
#include <sys/mman.h>

/* One huge page. */
#define FIRST_CAPACITY ((gsize) 512 * 1024)

struct EcallTape {
  GMutex lock;
  float *samples; /* mapped, so that growing copies nothing and unused room costs nothing */
  gsize length;
  gsize capacity;
  gboolean frozen;
  GHashTable *memos; /* by length */
};

EcallTape *
ecall_tape_new (void)
{
  EcallTape *tape = g_atomic_rc_box_new0 (EcallTape);

  g_mutex_init (&tape->lock);
  tape->memos = g_hash_table_new_full (NULL, NULL, NULL, (GDestroyNotify) p1140_memo_free);
  return tape;
}

EcallTape *
ecall_tape_ref (EcallTape *tape)
{
  return g_atomic_rc_box_acquire (tape);
}

static void
clear_tape (gpointer data)
{
  EcallTape *tape = data;

  g_hash_table_unref (tape->memos);
  if (tape->samples)
    munmap (tape->samples, tape->capacity * sizeof (float));
  g_mutex_clear (&tape->lock);
}

void
ecall_tape_unref (EcallTape *tape)
{
  g_atomic_rc_box_release_full (tape, clear_tape);
}

static gboolean
make_room (EcallTape *tape, gsize length)
{
  gsize capacity = MAX (tape->capacity, FIRST_CAPACITY);

  while (capacity < length)
    capacity *= 2;
  if (capacity == tape->capacity)
    return TRUE;

  const gsize bytes = capacity * sizeof (float);
  gpointer memory = tape->samples
      ? mremap (tape->samples, tape->capacity * sizeof (float), bytes, MREMAP_MAYMOVE)
      : mmap (NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED)
    return FALSE;
  madvise (memory, bytes, MADV_HUGEPAGE);
  tape->samples = memory;
  tape->capacity = capacity;
  return TRUE;
}

static gboolean
append (EcallTape *tape, const float *samples, gsize count)
{
  if (count == 0)
    return TRUE;
  if (!make_room (tape, tape->length + count))
    return FALSE;
  memcpy (tape->samples + tape->length, samples, count * sizeof *samples);
  tape->length += count;
  return TRUE;
}

gboolean
ecall_tape_write (EcallTape **tape, gsize position, const float *samples, gsize count)
{
  EcallTape *shared = *tape, *copy = NULL;
  gboolean written;

  g_mutex_lock (&shared->lock);
  const gsize known = MIN (shared->length - position, count);
  if ((known && memcmp (shared->samples + position, samples, known * sizeof *samples) != 0) ||
      (shared->frozen && known < count)) {
    copy = ecall_tape_new ();
    written = append (copy, shared->samples, position) && append (copy, samples, count);
  } else {
    written = append (shared, samples + known, count - known);
  }
  g_mutex_unlock (&shared->lock);

  if (copy) {
    *tape = written ? copy : shared;
    ecall_tape_unref (written ? shared : copy);
  }
  return written;
}

const float *
ecall_tape_freeze (EcallTape *tape, gsize length, P1140Memo **memo)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&tape->lock);

  tape->frozen = TRUE;
  *memo = g_hash_table_lookup (tape->memos, GSIZE_TO_POINTER (length));
  if (!*memo) {
    *memo = p1140_memo_new ();
    g_hash_table_insert (tape->memos, GSIZE_TO_POINTER (length), *memo);
  }
  return tape->samples;
}
