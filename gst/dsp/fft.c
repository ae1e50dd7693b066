/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFTW takes milliseconds to plan a real transform and a tenth of that for a complex one. So frames
 * go through a complex transform of half their size, with even and odd samples as its two parts. */
#include "fft.h"

#include "lanes.h"
#include "stream/dispatch.h"

#include <fftw3.h>
#include <math.h>

/* Plans for frames are kept for ever: the analyses use few sizes, again and again. Other transforms
 * are of whole recordings, and their plans would hold megabytes in a long-running program. */
#define LARGEST_FRAME 262144
#define LARGEST_IN_CACHE 8192

#define LANE_BINS (N_LANES / 2)

typedef struct {
  fftwf_plan forward;
  fftwf_plan inverse;
  float *cosines; /* of 2 pi k / size, for k up to size / 4, each twice */
  float *sines;
} FramePlan;

static GMutex plans_lock;
static FramePlan frame_plans[sizeof (gsize) * 8][2]; /* by the size's bits, and kind */

gsize
dsp_fft_size (gsize count)
{
  gsize size = 2;
  while (size < count)
    size *= 2;
  return size;
}

gsize
dsp_fft_quick_size (gsize count)
{
  const gsize size = dsp_fft_size (count), shorter = size / 128 * 125;

  return size > LARGEST_IN_CACHE && shorter >= count ? shorter : size;
}

static gboolean
is_frame (gsize size)
{
  return size >= 4 * LANE_BINS && size <= LARGEST_FRAME && size == dsp_fft_quick_size (size);
}

/* Hold this while making or destroying a plan. FFTW's own lock covers the host program's planning
 * too, but with libfftw3f_omp in the process it does nothing. */
static GMutexLocker *
lock_planner (void)
{
  static gboolean guarded;
  GMutexLocker *locker = g_mutex_locker_new (&plans_lock);

  if (!guarded)
    fftwf_make_planner_thread_safe ();
  guarded = TRUE;
  return locker;
}

static const FramePlan *
get_frame_plan (float *samples, float complex *bins, gsize size)
{
  g_autoptr (GMutexLocker) locker = lock_planner ();
  FramePlan *plan = &frame_plans[g_bit_storage (size)][size == dsp_fft_size (size)];
  float complex *pairs = (float complex *) samples;

  if (plan->forward)
    return plan;
  plan->forward = fftwf_plan_dft_1d ((int) size / 2, pairs, bins, FFTW_FORWARD, FFTW_ESTIMATE);
  plan->inverse = fftwf_plan_dft_1d ((int) size / 2, bins, pairs, FFTW_BACKWARD, FFTW_ESTIMATE);
  plan->cosines = g_new (float, size / 2 + 2);
  plan->sines = g_new (float, size / 2 + 2);
  for (gsize k = 0; k <= size / 4; k++) {
    float *sine = plan->sines + 2 * k, *cosine = plan->cosines + size / 2 - 2 * k;
    sine[0] = sine[1] = cosine[0] = cosine[1] = (float) sin (2 * G_PI * (double) k / (double) size);
  }
  return plan;
}

/* Turns the half-size transform into the real one, or back, in place: bins k and size / 2 - k
 * depend on each other alone. @sign is that of the transform's exponent. */
DSP_DISPATCHED static void
untangle (float complex *bins, gsize size, const FramePlan *plan, float sign, float gain)
{
  for (gsize k = 1; k <= size / 4; k += LANE_BINS) {
    float complex *low = bins + k, *high = bins + size / 2 - k - (LANE_BINS - 1);
    const Lanes a = LANES_AT (low), b = LANES_AT (high);
    const Lanes cosines = LANES_AT (plan->cosines + 2 * k), sines = LANES_AT (plan->sines + 2 * k);
    const Lanes mirrored = REVERSE_BINS (b) * CONJUGATE, sum = a + mirrored, rest = a - mirrored;
    const Lanes turned = -sines * rest - sign * cosines * CONJUGATE * SWAP_PARTS (rest);
    const Lanes upper = gain * (sum - turned) * CONJUGATE;

    LANES_AT (low) = gain * (sum + turned);
    LANES_AT (high) = REVERSE_BINS (upper);
  }
}

static void
transform_once (float *samples, float complex *bins, gsize size, int direction)
{
  GMutexLocker *locker = lock_planner ();
  fftwf_plan plan = direction == FFTW_FORWARD
      ? fftwf_plan_dft_r2c_1d ((int) size, samples, bins, FFTW_ESTIMATE)
      : fftwf_plan_dft_c2r_1d ((int) size, bins, samples, FFTW_ESTIMATE);

  g_mutex_locker_free (locker);
  fftwf_execute (plan);
  locker = lock_planner ();
  fftwf_destroy_plan (plan);
  g_mutex_locker_free (locker);
}

void
dsp_fft_forward (const float *samples, float complex *bins, gsize size)
{
  if (!is_frame (size)) {
    transform_once ((float *) samples, bins, size, FFTW_FORWARD);
    return;
  }
  const FramePlan *plan = get_frame_plan ((float *) samples, bins, size);
  fftwf_execute_dft (plan->forward, (float complex *) samples, bins);
  untangle (bins, size, plan, FFTW_FORWARD, 0.5F);
  bins[size / 2] = crealf (bins[0]) - cimagf (bins[0]);
  bins[0] = crealf (bins[0]) + cimagf (bins[0]);
}

void
dsp_fft_inverse (float complex *bins, float *samples, gsize size)
{
  if (!is_frame (size)) {
    transform_once (samples, bins, size, FFTW_BACKWARD);
    return;
  }
  const FramePlan *plan = get_frame_plan (samples, bins, size);
  const float first = crealf (bins[0]), last = crealf (bins[size / 2]);
  bins[0] = first + last + I * (first - last);
  untangle (bins, size, plan, FFTW_BACKWARD, 1);
  fftwf_execute_dft (plan->inverse, bins, (float complex *) samples);
}
