/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "faults.h"

#include "spectra.h"

#include <math.h>
#include <string.h>

#define STEP_16_BIT (1.0F / 32768)

gboolean
dsp_is_16_bit (float lowest, float highest)
{
  return fmodf (lowest, STEP_16_BIT) == 0 && fmodf (highest, STEP_16_BIT) == 0;
}

gboolean
dsp_is_silence (float lowest, float highest)
{
  return highest - lowest <= (dsp_is_16_bit (lowest, highest) ? 2 * STEP_16_BIT : 1e-10F);
}

gboolean
dsp_is_decoded (const DspScan *scan)
{
  for (gsize i = 0; i < scan->n_blocks; i++)
    if (fmodf (scan->blocks[i].lowest, 4 * STEP_16_BIT) != 0 ||
        fmodf (scan->blocks[i].highest, 4 * STEP_16_BIT) != 0)
      return FALSE;
  return scan->lowest >= -1 && scan->highest <= 1;
}

/* Below this, a converter's own steps make flat tops. */
#define LOWEST_CLIP_LEVEL 0.01F
#define FLAT_RUN 3

typedef struct {
  gsize at_top;
  gsize near_top; /* within 6 %, but not at it */
  gboolean fine_steps; /* the levels near the top are closer than G.711's */
  gsize runs; /* of FLAT_RUN or more, met at an angle */
} Tops;

static void
count_tops (const DspScan *scan, gsize block, float top, Tops *tops)
{
  const float *samples = scan->signal.samples;
  const gsize end = MIN ((block + 1) * scan->block, scan->signal.length);
  const float kink = MAX (1e-3F * fabsf (top), 3 * STEP_16_BIT);

  for (gsize i = block * scan->block; i < end; i++) {
    const float below = 1 - samples[i] / top;
    if (samples[i] != top) {
      tops->near_top += below < 0.06F;
      tops->fine_steps |= below < 0.01F;
      continue;
    }
    tops->at_top++;
    if (i < 2 || samples[i - 1] == top)
      continue;
    gsize run = 1;
    while (i + run < scan->signal.length && samples[i + run] == top)
      run++;
    /* A smooth crest that is merely rounded to whole steps is met at no angle. */
    tops->runs += run >= FLAT_RUN && fabsf (samples[i - 2] - top) > 3 * kink;
  }
}

static gsize
count_clipped_at (const DspScan *scan, float top)
{
  Tops tops = { 0 };

  if (fabsf (top) < LOWEST_CLIP_LEVEL)
    return 0;
  for (gsize i = 0; i < scan->n_blocks; i++)
    if ((top > 0 ? scan->blocks[i].highest : scan->blocks[i].lowest) / top > 0.94F)
      count_tops (scan, i, top, &tops);

  const gboolean full_scale = fabsf (top) > 0.999F && fabsf (top) <= 1;
  if (full_scale)
    return tops.runs > 0 || tops.at_top > MAX (tops.near_top / 2, 8) ? tops.at_top : 0;
  return tops.runs >= 3 && (tops.fine_steps || tops.at_top > tops.near_top) ? tops.at_top : 0;
}

gsize
dsp_count_clipped (const DspScan *scan)
{
  return (scan->highest > 0 ? count_clipped_at (scan, scan->highest) : 0) +
      (scan->lowest < 0 ? count_clipped_at (scan, scan->lowest) : 0);
}

#define SHORTEST_DROPOUT_S 0.002

static DspSpan
still_run_around (const DspScan *scan, gssize index)
{
  const DspSignal signal = scan->signal;
  DspSpan run = { index, index + 1 };

  while (run.first > 0 && signal.samples[run.first - 1] == signal.samples[index])
    run.first--;
  while (run.end < (gssize) signal.length && signal.samples[run.end] == signal.samples[index]) {
    const gsize block = (gsize) run.end / scan->block;
    const gboolean still = scan->blocks[block].lowest == scan->blocks[block].highest;
    run.end = still ? (gssize) MIN ((block + 1) * scan->block, signal.length) : run.end + 1;
  }
  return run;
}

/* A path with no delay and no filter keeps the pauses of the reference to the sample. */
static gboolean
is_scaled_copy (DspSignal x, DspSignal y, DspSpan span)
{
  const DspSignal a = dsp_signal_slice (x, span.first, span.end);
  const float *b = y.samples + (a.samples - x.samples);
  const double product = dsp_dot (a.samples, b, a.length);

  return product * product >
      0.999 * dsp_dot (a.samples, a.samples, a.length) * dsp_dot (b, b, a.length);
}

gboolean
dsp_find_dropout (const DspScan *reference, const DspScan *measured, DspSpan *dropout)
{
  const DspSignal x = reference->signal, y = measured->signal;
  const gssize shortest = dsp_signal_count (x, SHORTEST_DROPOUT_S), length = (gssize) x.length;
  const gssize step = shortest / 2, near = (gssize) reference->block;

  for (gssize i = step; i + step < length; i += step) {
    if (x.samples[i] != x.samples[i + step] || x.samples[i] != x.samples[i + 1])
      continue;
    const DspSpan run = still_run_around (reference, i);
    i = MAX (i, run.end - step);
    if (run.end - run.first < shortest || run.first == 0 || run.end == length ||
        !dsp_scan_is_active (reference, (DspSpan){ run.first - near, run.end + near }))
      continue;

    const DspSpan other = still_run_around (measured, (run.first + run.end) / 2);
    if (ABS (other.first - run.first) <= 1 && ABS (other.end - run.end) <= 1 &&
        !is_scaled_copy (x, y, (DspSpan){ run.first - near, run.first }) &&
        !is_scaled_copy (x, y, (DspSpan){ run.end, run.end + near })) {
      *dropout = run;
      return TRUE;
    }
  }
  return FALSE;
}

#define TONE_FRAMES 5
#define TONE_LIKENESS 0.95
#define TONE_FRAME_S 0.25
/* Rumble is like itself for a long time without being a tone. */
#define LOWEST_TONE_HZ 80

/* Adds the spectrum around @centre, scaled to a sum of 1 so that no one loud vowel decides. */
static void
add_frame_shape (DspSignal signal, gssize centre, gsize size, float complex *sum)
{
  const gssize start = centre - (gssize) size / 2;
  g_autoptr (DspSpectra) frame = dsp_spectra_at (signal, DSP_NO_SIGNAL, 0, &start, 1, size, size);
  const gsize first = (gsize) (LOWEST_TONE_HZ / frame->bin_hz);
  const float gain = (float) (1 / (dsp_sum (frame->x + first, frame->n_bins - first) + 1e-30));

  for (gsize i = first; i < frame->n_bins; i++)
    sum[i] += frame->x[i] * gain;
}

/* How like itself the signal with this spectrum is, 10 to 40 ms later: up to 1. */
static double
find_likeness (const float complex *spectrum, gsize size, DspSignal signal)
{
  dsp_fft_auto float complex *bins = dsp_fft_alloc_complex (size / 2 + 1);
  dsp_fft_auto float *values = dsp_fft_alloc_real (size);
  const gssize from = dsp_signal_count (signal, 0.01), to = dsp_signal_count (signal, 0.04);

  memcpy (bins, spectrum, (size / 2 + 1) * sizeof *bins);
  dsp_fft_inverse (bins, values, size);
  return dsp_largest_magnitude (values + from, (gsize) (to - from)) / (values[0] + 1e-30);
}

gboolean
dsp_is_tone (const DspScan *scan)
{
  const DspSignal signal = scan->signal;
  const gsize size = dsp_fft_quick_size (dsp_signal_count (signal, TONE_FRAME_S));
  dsp_fft_auto float complex *sum = dsp_fft_alloc_complex (size / 2 + 1);
  const double total = dsp_sum (scan->powers, scan->n_blocks);
  const gsize count = MIN (1 + 2 * signal.length / size, TONE_FRAMES);
  double so_far = 0;

  /* The frames divide the signal's energy evenly, so none is in a pause. */
  for (gsize i = 0, n_frames = 0; i < scan->n_blocks && n_frames < count; i++) {
    so_far += scan->powers[i];
    for (; so_far > total * ((double) n_frames + 0.5) / (double) count; n_frames++) {
      add_frame_shape (signal, (gssize) (i * scan->block), size, sum);
      /* The other frames could not make up for this one. */
      if (n_frames == 0 &&
          find_likeness (sum, size, signal) < 1 - (1 - TONE_LIKENESS) * (double) count)
        return FALSE;
    }
  }
  return find_likeness (sum, size, signal) > TONE_LIKENESS;
}
