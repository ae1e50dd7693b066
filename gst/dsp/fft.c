/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "fft.h"

#include <fftw3.h>
#include <string.h>

typedef enum {
  FORWARD,
  INVERSE
} Direction;

/* Plans for frames are kept for ever: the analyses use few sizes, again and again. Larger ones are
 * for whole recordings, and would hold megabytes in a long-running program. */
#define LARGEST_KEPT_SIZE 262144

static GMutex plans_lock;
static GHashTable *plans;

static gpointer
alloc_zeroed (gsize bytes)
{
  return g_aligned_alloc0 (1, MAX (bytes, 1), 64);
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
  g_aligned_free (memory);
}

gsize
dsp_fft_size (gsize count)
{
  gsize size = 2;
  while (size < count)
    size *= 2;
  return size;
}

static fftwf_plan
get_plan (Direction direction, float *samples, float complex *bins, gsize size)
{
  gpointer key = GSIZE_TO_POINTER (2 * size + direction);

  g_mutex_lock (&plans_lock);
  if (!plans) {
    /* Our lock does not cover the host program's own use of FFTW. */
    fftwf_make_planner_thread_safe ();
    plans = g_hash_table_new (NULL, NULL);
  }
  fftwf_plan plan = g_hash_table_lookup (plans, key);
  if (!plan) {
    plan = direction == FORWARD ? fftwf_plan_dft_r2c_1d ((int) size, samples, bins, FFTW_ESTIMATE)
                                : fftwf_plan_dft_c2r_1d ((int) size, bins, samples, FFTW_ESTIMATE);
    if (size <= LARGEST_KEPT_SIZE)
      g_hash_table_insert (plans, key, plan);
  }
  g_mutex_unlock (&plans_lock);
  return plan;
}

static void
transform (Direction direction, float *samples, float complex *bins, gsize size)
{
  fftwf_plan plan = get_plan (direction, samples, bins, size);

  if (direction == FORWARD)
    fftwf_execute_dft_r2c (plan, samples, bins);
  else
    fftwf_execute_dft_c2r (plan, bins, samples);
  if (size > LARGEST_KEPT_SIZE)
    fftwf_destroy_plan (plan);
}

void
dsp_fft_forward (const float *samples, float complex *bins, gsize size)
{
  transform (FORWARD, (float *) samples, bins, size);
}

void
dsp_fft_inverse (float complex *bins, float *samples, gsize size)
{
  transform (INVERSE, samples, bins, size);
}
