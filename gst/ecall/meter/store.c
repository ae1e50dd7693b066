/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "store.h"

#include <gst/dsp/kernels.h>
#include <sys/mman.h>

/* One huge page. */
#define FIRST_CAPACITY ((gsize) 512 * 1024)

struct EcallSampleStore {
  GMutex lock;
  float *samples; /* mapped, so that growing copies nothing and unused room costs nothing */
  gsize length;
  gsize capacity;
  gboolean frozen;
  GHashTable *memos; /* by length and rate */
};

EcallSampleStore *
ecall_sample_store_new (void)
{
  EcallSampleStore *store = g_atomic_rc_box_new0 (EcallSampleStore);

  g_mutex_init (&store->lock);
  store->memos =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) p1140_memo_free);
  return store;
}

EcallSampleStore *
ecall_sample_store_ref (EcallSampleStore *store)
{
  return g_atomic_rc_box_acquire (store);
}

static void
clear_store (gpointer data)
{
  EcallSampleStore *store = data;

  g_hash_table_unref (store->memos);
  if (store->samples)
    munmap (store->samples, store->capacity * sizeof (float));
  g_mutex_clear (&store->lock);
}

void
ecall_sample_store_unref (EcallSampleStore *store)
{
  g_atomic_rc_box_release_full (store, clear_store);
}

static gboolean
make_room (EcallSampleStore *store, gsize length)
{
  gsize capacity = MAX (store->capacity, FIRST_CAPACITY);

  while (capacity < length)
    capacity *= 2;
  if (capacity == store->capacity)
    return TRUE;

  const gsize bytes = capacity * sizeof (float);
  gpointer memory = store->samples
      ? mremap (store->samples, store->capacity * sizeof (float), bytes, MREMAP_MAYMOVE)
      : mmap (NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED)
    return FALSE;
  madvise (memory, bytes, MADV_HUGEPAGE);
  store->samples = memory;
  store->capacity = capacity;
  return TRUE;
}

static gboolean
append (EcallSampleStore *store, const float *samples, gsize step, gsize count)
{
  if (count == 0)
    return TRUE;
  if (!make_room (store, store->length + count))
    return FALSE;
  dsp_pick (store->samples + store->length, samples, step, count);
  store->length += count;
  return TRUE;
}

gboolean
ecall_sample_store_write (
    EcallSampleStore **store, gsize position, const float *samples, gsize step, gsize count)
{
  EcallSampleStore *shared = *store, *copy = NULL;
  gboolean written;

  g_mutex_lock (&shared->lock);
  const gsize known = MIN (shared->length - position, count);
  if ((known && !dsp_is_picked (shared->samples + position, samples, step, known)) ||
      (shared->frozen && known < count)) {
    copy = ecall_sample_store_new ();
    written = append (copy, shared->samples, 1, position) && append (copy, samples, step, count);
  } else {
    written = append (shared, samples + known * step, step, count - known);
  }
  g_mutex_unlock (&shared->lock);

  if (copy) {
    *store = written ? copy : shared;
    ecall_sample_store_unref (written ? shared : copy);
  }
  return written;
}

DspSignal
ecall_sample_store_freeze (EcallSampleStore *store, gsize length, guint rate_hz, P1140Memo **memo)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&store->lock);
  g_autofree char *key = g_strdup_printf ("%zu %u", length, rate_hz);

  store->frozen = TRUE;
  *memo = g_hash_table_lookup (store->memos, key);
  if (!*memo) {
    *memo = p1140_memo_new ();
    g_hash_table_insert (store->memos, g_steal_pointer (&key), *memo);
  }
  return (DspSignal){ store->samples, length, rate_hz };
}
