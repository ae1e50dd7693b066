/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Memory for transforms. A measurement is short and touches some megabytes once, so page faults
 * would cost as much as its arithmetic: the first of that memory comes from a few huge pages. */
#include "fft.h"

#include <string.h>
#include <sys/mman.h>

#define ALIGNMENT 64
#define HUGE_PAGE ((gsize) 2 << 20)
/* ASan must see each block by itself. */
#ifdef __SANITIZE_ADDRESS__
#define POOL_BYTES ((gsize) 0)
#else
#define POOL_BYTES (6 * HUGE_PAGE)
#endif

/* Blocks lie one after another; those at the end are reused once they are free. */
typedef struct Block {
  struct Block *previous;
  gsize end;
  gboolean in_use;
} Block;

static GMutex pool_lock;
static guint8 *pool;
static Block *last;

static gpointer
take_from_pool (gsize bytes)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pool_lock);
  const gsize start = last ? last->end : 0;
  const gsize end = start + ALIGNMENT + (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;

  if (end > POOL_BYTES || bytes > HUGE_PAGE)
    return NULL;
  if (!pool) {
    pool = g_aligned_alloc (1, POOL_BYTES, HUGE_PAGE);
    madvise (pool, POOL_BYTES, MADV_HUGEPAGE);
  }
  Block *block = (Block *) (pool + start);
  *block = (Block){ last, end, TRUE };
  last = block;
  return pool + start + ALIGNMENT;
}

static gboolean
return_to_pool (gpointer memory)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pool_lock);

  if (!pool || (guintptr) memory - (guintptr) pool >= POOL_BYTES)
    return FALSE;
  ((Block *) ((guint8 *) memory - ALIGNMENT))->in_use = FALSE;
  while (last && !last->in_use)
    last = last->previous;
  return TRUE;
}

static gpointer
alloc_zeroed (gsize bytes)
{
  gpointer memory = take_from_pool (MAX (bytes, 1));

  return memory ? memset (memory, 0, bytes) : g_aligned_alloc0 (1, MAX (bytes, 1), ALIGNMENT);
}

float *
dsp_fft_alloc_real (gsize count)
{
  return alloc_zeroed (count * sizeof (float));
}

float complex *
dsp_fft_alloc_complex (gsize count)
{
  return alloc_zeroed (count * sizeof (float complex));
}

void
dsp_fft_free (gpointer memory)
{
  if (!return_to_pool (memory))
    g_aligned_free (memory);
}
